//! The part of JSON Schema that polc's schemas use. A full validator took a fifth of the time to
//! build the tests, so that is left to `.ci/run`.

use serde_json::Value;

pub fn is_valid(schema: &Value, value: &Value) -> bool {
    fits(schema, schema, value)
}

fn fits(root: &Value, schema: &Value, value: &Value) -> bool {
    for (keyword, rule) in schema.as_object().unwrap() {
        let each = || rule.as_array().unwrap().iter();
        let holds = match keyword.as_str() {
            "$schema" | "$defs" | "title" | "description" | "format" => true,
            "$ref" => fits(root, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value),
            "type" if rule.is_array() => each().any(|name| has_type(value, name)),
            "type" => has_type(value, rule),
            "const" => value == rule,
            "enum" => each().any(|allowed| value == allowed),
            "minimum" => value.as_f64().is_none_or(|number| number >= rule.as_f64().unwrap()),
            "anyOf" => each().any(|option| fits(root, option, value)),
            "oneOf" => each().filter(|option| fits(root, option, value)).count() == 1,
            "items" => value.as_array().into_iter().flatten().all(|item| fits(root, rule, item)),
            "required" => {
                !value.is_object() || each().all(|name| value.get(name.as_str().unwrap()).is_some())
            }
            "properties" => {
                let mut fields = rule.as_object().unwrap().iter();
                fields.all(|(name, rule)| value.get(name).is_none_or(|it| fits(root, rule, it)))
            }
            _ => panic!("`{keyword}` is not checked yet"),
        };
        if !holds {
            return false;
        }
    }
    true
}

fn has_type(value: &Value, name: &Value) -> bool {
    match name.as_str().unwrap() {
        "null" => value.is_null(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_i64() || value.is_u64(),
        "string" => value.is_string(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        other => panic!("`{other}` is not checked yet"),
    }
}

#[test]
fn a_wrong_value_deep_inside_is_found() {
    let folder = crate::Folder::with_examples();
    let (schema, rules) =
        (folder.run("schema scpr").json(), folder.run("compile examples/loan.pol"));
    assert!(is_valid(&schema, &rules.json()));
    for (field, wrong) in [
        ("/rules/0/users", "\"some\""),
        ("/rules/0/source/line", "-1"),
        ("/rules/0/constraint", "{}"),
        ("/points/1/authorized/0", "1"),
    ] {
        let mut changed = rules.json();
        *changed.pointer_mut(field).unwrap() = wrong.parse().unwrap();
        assert!(!is_valid(&schema, &changed), "{field}");
    }
}
