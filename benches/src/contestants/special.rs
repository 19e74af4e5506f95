//! Evaluators that are fast because they do less.

use std::cell::Cell;

use fasteval::{Compiler, Evaler};
use wirefilter::{ExecutionContext, Scheme};

use super::{Runner, runner};
use crate::Workload;

/// Numbers only, read through its raw pointers. It has no `sqrt`.
pub(super) fn fasteval(workload: Workload) -> Option<Runner> {
    const SQUARES: &str = "(usage_user * usage_user + usage_system * usage_system)";
    let source = workload.source().replace(&format!("sqrt{SQUARES}"), &format!("{SQUARES}^0.5"));
    let mut slab = fasteval::Slab::new();
    let variables: &[Cell<f64>; 5] = Box::leak(Box::default());
    for (name, variable) in workload.fields().iter().zip(variables) {
        // SAFETY: the variable is leaked, so it outlives the slab, and only this thread uses it.
        unsafe { slab.ps.add_unsafe_var(name.to_string(), &*variable.as_ptr()) };
    }
    let parsed = fasteval::Parser::new().parse(&source, &mut slab.ps).ok()?;
    let compiled = parsed.from(&slab.ps).compile(&slab.ps, &mut slab.cs);
    macro_rules! run {
        ($($index:literal $field:ident),*) => {
            runner(move |message| {
                $(variables[$index].set(message.$field);)*
                compiled.eval(&slab, &mut fasteval::EmptyNamespace).unwrap()
            })
        };
    }
    match workload {
        Workload::W1 => run!(0 value),
        Workload::W3 => run!(0 used, 1 total),
        Workload::W4 => run!(0 usage_user, 1 usage_system, 2 value, 3 total, 4 used),
        Workload::W2 | Workload::W5 => None,
    }
}

/// No arithmetic and no floats, so it is given `value` in millionths.
pub(super) fn wirefilter(workload: Workload) -> Option<Runner> {
    let source = match workload {
        Workload::W1 => "value > 90000000".to_owned(),
        Workload::W5 => format!(r#"host matches "{}" && value > 50000000"#, Workload::HOST_PATTERN),
        _ => return None,
    };
    let scheme: &Scheme = Box::leak(Box::new(Scheme! { value: Int, host: Bytes }));
    let (filter, mut context) =
        (scheme.parse(&source).unwrap().compile(), ExecutionContext::new(scheme));
    runner(move |message| {
        context.set_field_value("value", (message.value * 1e6) as i32).unwrap();
        if workload == Workload::W5 {
            context.set_field_value("host", message.host).unwrap();
        }
        filter.execute(&context).unwrap().into()
    })
}
