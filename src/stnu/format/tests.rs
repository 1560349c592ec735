//! Each format read back, and the quirks of other people's files.

use super::*;
use crate::stnu::reference::controllable;
use crate::stnu::tests::random_network;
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
