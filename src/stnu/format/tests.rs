//! Each format read back, and the quirks of other people's files.

use super::*;
use crate::stnu::reference::controllable;
use crate::stnu::tests::random_network;
use crate::stnu::{Link, Network};
use crate::testing::seeds;

fn read(text: &str) -> Read<Located> {
    reader(text).unwrap().read(text)
}

#[test]
fn every_format_reads_back_with_the_same_verdict() {
    for (seed, mut rng) in seeds(400) {
        let mut network = random_network(&mut rng);
        network.origin = rng.bool().then(|| rng.u32(..2));
        let names = (0..network.points)
            .map(|point| {
                ["Z", "a b", "a_b", "<é>\"", "'"]
                    .get(point)
                    .map_or(format!("N{point}"), |name| name.to_string())
            })
            .collect();
        let named = Named { network, names, decimals: 0 };
        for format in [Format::Graphml, Format::Plain, Format::Json] {
            let again = read(&write(&named, format).0).unwrap().named.network;
            assert_eq!(
                controllable(&again),
                controllable(&named.network),
                "seed {seed}: {format:?}"
            );
            if format == Format::Graphml {
                let mut pairs: Vec<_> = again
                    .edges
                    .iter()
                    .map(|edge| (edge.from, edge.to))
                    .chain(
                        again
                            .links
                            .iter()
                            .flat_map(|link| [(link.start, link.end), (link.end, link.start)]),
                    )
                    .collect();
                let mut ends: Vec<_> =
                    again.links.iter().flat_map(|link| [link.start, link.end]).collect();
                pairs.sort_unstable();
                ends.sort_unstable();
                assert!(
                    pairs.windows(2).all(|two| two[0] != two[1])
                        && pairs.iter().all(|(from, to)| from != to),
                    "seed {seed}"
                );
                assert!(ends.windows(2).all(|two| two[0] != two[1]), "seed {seed}");
            }
        }
    }
}

fn graphml(edges: &[(&str, &str, &str, &str)]) -> String {
    let edge = |&(from, to, kind, value): &(&str, &str, &str, &str)| {
        let key = if value.contains('(') { "LabeledValue" } else { "Value" };
        format!(
            "<edge source='{from}' target='{to}'><data key='Type'>{kind}</data><data key='{key}'> {value} </data></edge>\n"
        )
    };
    format!(
        "<graphml><graph>\n{}<node id='A'/><node id='C'/><node id='X'/></graph></graphml>",
        edges.iter().map(edge).collect::<String>()
    )
}

#[test]
fn a_wait_in_graphml_is_a_constraint() {
    let with = |wait: &str| {
        graphml(&[
            ("A", "C", "contingent", "10"),
            ("C", "A", "contingent", "-1"),
            ("A", "X", "normal", "5"),
            ("X", "C", "internal", ""),
            ("X", "A", "derived", wait),
        ])
    };
    assert!(controllable(&read(&with("UC(C):-5")).unwrap().named.network));
    assert!(!controllable(&read(&with("UC(C):-6")).unwrap().named.network));
}

/// A link of 1 to 10 from `A` to `C`, and `X` at most 5 after `A`.
fn plain_with_wait(wait: &str) -> String {
    format!(
        "# Nodes and contingent links saved in random order.\n# KIND OF NETWORK\nSTNU\n\
         # Num Time-Points\n3\n# Num Ordinary Edges\n2\n# Num Contingent Links\n1\n# Num Waits\n1\n\
         # Time-Point Names\nA C X \n# Ordinary Edges\nA 5 X\nX ∞ C\n\
         # Contingent Links\nA 1 10 C\n# Waits\n{wait}\n"
    )
}

#[test]
fn a_wait_in_plain_text_is_a_constraint() {
    let verdict = |wait: &str| controllable(&read(&plain_with_wait(wait)).unwrap().named.network);
    assert!(verdict("X C:-5 A") && verdict("X C:-1 A"));
    assert!(!verdict("X C:-6 A"));
}

#[test]
fn comments_and_rules_may_stand_on_any_line_of_plain_text() {
    let text = plain_with_wait("X C:-5 A");
    let network = read(&text).unwrap().named.network;
    for comment in ["; a b c", ";", "--------", "== 1 2 3 =="] {
        let commented: String = text.lines().map(|line| format!("{comment}\n{line}\n")).collect();
        assert_eq!(read(&commented).unwrap().named.network, network, "{comment}");
    }
    assert!(reader("; a slip\nworkflow STN {}").is_none());
}

#[test]
fn a_point_named_by_a_number_is_no_count_of_waits() {
    let text = "# kind\nSTNU\n# points\n1\n# edges\n0\n# links\n0\n# names\n7\n# edges\n";
    assert_eq!(read(text).unwrap().named.names, ["7"]);
}

#[test]
fn nothing_comes_before_z() {
    let verdict = |origin: &str| {
        controllable(&read(&graphml(&[(origin, "X", "requirement", "-1")])).unwrap().named.network)
    };
    assert!(verdict("A") && !verdict("Z"));
}

#[test]
fn decimals_are_rounded_exactly() {
    let text = r#"{"nodes": [{"node_id": 1}], "constraints": [{"first_node": 0, "second_node": 1, "type": "stcu", "min_duration": 20.898699999999998, "max_duration": 2.5e1}]}"#;
    let Named { network, decimals, .. } = read(text).unwrap().named;
    assert_eq!((network.links[0].low, network.links[0].high, decimals), (208_987, 250_000, 4));
}

#[test]
fn large_weights_are_scaled_for_32_bits() {
    let network = Network {
        points: 2,
        links: vec![Link { start: 0, end: 1, low: 3_600_000_000, high: 7_200_000_000 }],
        ..Network::default()
    };
    let (text, caveat) = write(
        &Named { network, names: vec!["A".into(), "C".into()], decimals: 0 },
        Format::Graphml,
    );
    assert!(
        text.contains("units of 3600000000") && text.contains("UC(C):-2") && caveat.is_none(),
        "{text}"
    );
}

#[test]
fn bad_files_get_located_errors() {
    let plain = |body: &str| {
        format!(
            "# kind\nSTNU\n# points\n2\n# edges\n1\n# links\n0\n# names\nA 'B b'\n# edges\n{body}"
        )
    };
    let link = |low: &str, high: &str| {
        graphml(&[("A", "C", "contingent", high), ("C", "A", "contingent", low)])
    };
    let cases = [
        (plain("A 1.5 'B b'"), "1.5", "not a whole number"),
        (plain("A 1 B"), "B", "not declared"),
        (plain(""), "1", "the file has only 0"),
        (plain("A 9223372036854775807 A"), "A 9223372036854775807 A", "times the number of points"),
        (plain_with_wait(""), "1", "counts 1 waits, but the file has only 0"),
        (plain_with_wait("X C:-6 X"), "X C:-6 X", "the start of the link"),
        (plain_with_wait("X D:-6 A"), "D", "not declared"),
        (plain_with_wait("X C:soon A"), "soon", "not a whole number"),
        (link("-5", "2"), "<edge source='A' target='C'>", "above its upper bound"),
        (link("1", "2"), "<edge source='A' target='C'>", "negative lower bound -1"),
        (graphml(&[("A", "C", "contingent", "2")]), "<edge source='A' target='C'>", "no partner"),
        (link("-1", "2").replace("</graph></graphml>", ""), "", "ends before"),
        (link("-1", "2").replace("'Value'", "'LabeledValues'"), "</data>", "conditional network"),
        (r#"{"constraints": [{"first_node": 0}]}"#.to_owned(), "", "missing field"),
    ];
    for (text, place, words) in cases {
        let error = read(&text).unwrap_err();
        assert!(error.message.contains(words) && text[error.span().range()] == *place, "{error:?}");
    }
}
