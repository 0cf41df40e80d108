//! The binary interface that `stpg.h` declares, as one line per fact. The C compiler works out every number.
//!
//! ```text
//! function stpg_destroy int32_t (uint64_t)
//! callback stpg_log_fn void (uint32_t, char*, void*)
//! struct stpg_vertex 8
//! field stpg_vertex.vertex uint32_t 4
//! constant STPG_OK 0
//! ```
//!
//! A struct that may grow, because it has a `struct_size`, has no line of its own.

use std::collections::BTreeSet;

use crate::tools::{Language, Workshop, read, run, source};

pub type Facts = BTreeSet<String>;

pub fn of_header() -> Facts {
    let header = read(source("include/stpg.h"));
    let code: Vec<&str> = header.lines().map(|line| line.split("//").next().unwrap().trim()).collect();
    let mut program = String::from("#include <stdio.h>\n#include <stpg.h>\nint main(void) {\n");
    let mut say = |text: String, number: Option<String>| match number {
        Some(number) => program += &format!("printf(\"{text} %lld\\n\", (long long){number});\n"),
        None => program += &format!("puts(\"{text}\");\n"),
    };

    for (name, _) in code.iter().filter_map(|line| line.strip_prefix("#define ")?.split_once(' ')) {
        if !name.contains('(') && !name.ends_with("_INIT") && name != "STPG_VERSION" {
            say(format!("constant {name}"), Some(name.into()));
        }
    }
    let declarations = code.iter().filter(|line| !line.starts_with('#') && !line.starts_with("extern"));
    let declarations = declarations.copied().collect::<Vec<_>>().join(" ").replace('{', ";");
    let (mut structure, mut may_grow) = (None, false);
    for declaration in declarations.split(';').map(str::trim) {
        if let Some((head, parameters)) = declaration.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
            let kind = if head.starts_with("typedef") { "callback" } else { "function" };
            let (returns, name) = type_and_name(&head.replace("typedef", "").replace("(*", "").replace(')', ""));
            let parameters: Vec<String> = parameters.split(',').map(|parameter| type_and_name(parameter).0).collect();
            say(format!("{kind} {name} {returns} ({})", parameters.join(", ")), None);
        } else if let Some(name) = declaration.strip_prefix("typedef struct ") {
            (structure, may_grow) = (Some(name), false);
        } else if let Some(name) = structure.take_if(|_| declaration.starts_with('}')) {
            if !may_grow {
                say(format!("struct {name}"), Some(format!("sizeof({name})")));
            }
        } else if let Some(name) = structure {
            let (kind, field) = type_and_name(declaration);
            may_grow |= field == "struct_size";
            say(format!("field {name}.{field} {kind}"), Some(format!("offsetof({name}, {field})")));
        } else if let Some(alias) = declaration.strip_prefix("typedef ") {
            assert!(["int32_t stpg_status", "uint64_t stpg_graph"].contains(&alias), "`type_and_name` lacks {alias}");
        }
    }

    let workshop = Workshop::new();
    let program = workshop.compile(&workshop.write("describe.c", &(program + "}\n")), Language::C99, &[]);
    run(&mut workshop.command(program)).0.lines().map(String::from).collect()
}

/// Splits `const struct stpg_edge *edges` into `stpg_edge*` and `edges`.
fn type_and_name(declaration: &str) -> (String, String) {
    let spaced = declaration.replace('*', " * ");
    let words = spaced.split_whitespace().filter(|word| !["const", "struct"].contains(word));
    let mut words: Vec<&str> = words.collect();
    let name = words.pop().unwrap().into();
    let plain = |word| match word {
        "stpg_status" => "int32_t",
        "stpg_graph" => "uint64_t",
        other => other,
    };
    (words.into_iter().map(plain).collect(), name)
}

pub fn function_names(facts: &Facts) -> BTreeSet<&str> {
    facts.iter().filter_map(|fact| fact.strip_prefix("function ")?.split(' ').next()).collect()
}
