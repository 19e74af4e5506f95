//! telexpr, through its public library.

use telexpr::Dialect;

use super::{Runner, runner};
use crate::{Workload, bind_fields};

pub(super) fn telexpr(workload: Workload) -> Option<Runner> {
    telexpr_in(Dialect::Tick, workload)
}

pub fn telexpr_in(dialect: Dialect, workload: Workload) -> Option<Runner> {
    let program = telexpr::compile(dialect, &source_in(dialect, workload)?).unwrap();
    let (mut slots, mut state) = (program.new_slots(), program.new_state());
    macro_rules! run {
        ($($index:literal $field:ident),*) => {{
            let places = [$(program.slot(stringify!($field)).unwrap()),*];
            match workload {
                Workload::W4 => runner(move |message| {
                    $(slots.set(places[$index], message.$field);)*
                    program.eval(&slots, &mut state).unwrap().as_f64().unwrap()
                }),
                _ => runner(move |message| {
                    $(slots.set(places[$index], message.$field);)*
                    program.matches(&slots, &mut state).unwrap().into()
                }),
            }
        }};
    }
    bind_fields!(workload, run)
}

/// The workload as `dialect` spells it, if it can.
pub fn source_in(dialect: Dialect, workload: Workload) -> Option<String> {
    let matched =
        workload.source().replace("is_web(host)", &format!("host =~ /{}/", Workload::HOST_PATTERN));
    let with_fields = |source: String, spell: fn(&str) -> String| {
        workload.fields().iter().fold(source, |source, field| source.replace(field, &spell(field)))
    };
    match dialect.to_string().as_str() {
        "tick" => Some(with_fields(matched.replace('"', "'").replace("&&", "AND"), |it| {
            format!("\"{it}\"")
        })),
        "flespi" if workload != Workload::W5 => Some(matched),
        "flux" => {
            let body = matched
                .replace("&&", "and")
                .replace("sqrt(", "math.sqrt(x: ")
                .replace("abs(", "math.abs(x: ");
            Some(format!("import \"math\"\n(r) => {}", with_fields(body, |it| format!("r.{it}"))))
        }
        _ => None,
    }
}
