//! Other projects' test vectors, through the real `smsctl decode --json`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{skip, smsctl};

fn vectors(file: &str) -> Option<Vec<Value>> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let shared = std::env::var_os("ISMSD_SHARED").map_or_else(beside, PathBuf::from);
    let lines = std::fs::read_to_string(shared.join("data").join(file)).ok()?;
    Some(lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

fn arguments(vector: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let mut args = vec!["decode".to_owned(), format!("--format={}", text(&vector["format"]))];
    args.extend((vector["has_smsc"] == false).then(|| "--no-smsc".to_owned()));
    args.extend(vector.get("layout").map(|layout| format!("--layout={}", text(layout))));
    args.extend(
        vector.get("tables").map(|it| format!("--tables={},{}", it["locking"], it["single"])),
    );
    args.extend(vector.get("hex").map(text));
    args.extend(vector["parts"].as_array().into_iter().flatten().map(text));
    args
}

#[test]
fn every_public_vector_decodes_as_expected() {
    let Some(vectors) = vectors("public-pdus.jsonl") else {
        return skip("public-pdus.jsonl is not there");
    };
    assert!(vectors.len() >= 93);
    for vector in &vectors {
        let (id, args) = (&vector["id"], arguments(vector));
        let mut args: Vec<&str> = args.iter().map(String::as_str).collect();
        let (code, _, errors) = smsctl(&args, "");
        assert_eq!(code, 0, "{id}: {errors}");

        args.push("--json");
        let decoded: Value = serde_json::from_str(&smsctl(&args, "").1).unwrap();
        assert_eq!(decoded["kind"], vector["kind"], "{id}");
        for (key, expected) in vector["expect"].as_object().unwrap() {
            // For octets, one vector's `text` is tshark's abridged hex dump of them.
            let dump = expected.as_str().and_then(|text| text.strip_suffix('…'));
            match dump.filter(|_| decoded["encoding"] == "octet") {
                Some(dump) => {
                    let data = decoded["data_hex"].as_str().unwrap();
                    assert!(data.starts_with(&dump.to_uppercase()), "{id}: {data}");
                }
                None => assert_eq!(decoded.get(key), Some(expected), "{id}: {key}"),
            }
        }
    }
}

/// Whether `found` has all that `expected` has. A peer asserts only some keys of an object.
fn covers(found: &Value, expected: &Value) -> bool {
    match expected.as_object() {
        Some(keys) => keys.iter().all(|(key, it)| found.get(key).is_some_and(|f| covers(f, it))),
        None => found == expected,
    }
}

#[test]
fn every_vector_of_a_peer_decodes_as_the_peer_expects() {
    let Some(vectors) = vectors("peer-pdus.jsonl") else {
        return skip("peer-pdus.jsonl is not there");
    };
    assert!(vectors.len() >= 352);
    for mut vector in vectors {
        let error = vector["expect"].as_object_mut().unwrap().remove("error");
        let (id, expected) = (&vector["id"], &vector["expect"]);
        let args = vector["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap());
        let args: Vec<&str> = ["decode", "--json"].into_iter().chain(args).collect();
        let (code, out, errors) = smsctl(&args, "");
        if error == Some(Value::Bool(true)) {
            assert!(matches!(code, 1 | 2) && out.is_empty() && !errors.is_empty(), "{id}: {out}");
        } else {
            assert_eq!(code, 0, "{id}: {errors}");
            let decoded = serde_json::from_str(&out).unwrap();
            assert!(covers(&decoded, expected), "{id}\nexpected {expected}\ndecoded {decoded}");
        }
    }
}
