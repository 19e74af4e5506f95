//! General-purpose evaluators. The regex of W5 is compiled once and given to each as a function.

use std::sync::Arc;

use cel::common::types::{CelDouble, CelString};
use cel::common::value::CowVal;
use cel::context::VariableResolver;
use evalexpr::{DefaultNumericTypes, EvalexprError, EvalexprResult};
use rhai::{AST, Dynamic, Engine, Scope};

use super::{Runner, host_regex, runner};
use crate::{Message, Workload, bind_fields};

impl VariableResolver for Message {
    fn resolve<'b>(&'b self, name: &str) -> Option<CowVal<'b, 'b>> {
        let number = match name {
            "host" => return Some(CowVal::owned(CelString::from(self.host))),
            "region" => return Some(CowVal::owned(CelString::from(self.region))),
            "value" => self.value,
            "usage_user" => self.usage_user,
            "usage_system" => self.usage_system,
            "used" => self.used,
            "total" => self.total,
            _ => return None,
        };
        Some(CowVal::owned(CelDouble::from(number)))
    }
}

/// A resolver lends it the message, so nothing is copied.
pub(super) fn cel(workload: Workload) -> Option<Runner> {
    let program = cel::Program::compile(workload.source()).unwrap();
    let (mut context, web) = (cel::Context::default(), host_regex());
    context.add_function("sqrt", f64::sqrt).unwrap();
    context.add_function("abs", f64::abs).unwrap();
    context.add_function("is_web", move |host: Arc<String>| web.is_match(&host)).unwrap();
    runner(move |message| {
        context.set_variable_resolver(message);
        match program.execute(&context).unwrap() {
            cel::Value::Bool(truth) => truth.into(),
            cel::Value::Float(number) => number,
            other => panic!("cel gave {other:?}"),
        }
    })
}

/// A context that needs no hashing.
struct Fields {
    names: &'static [&'static str],
    values: Vec<evalexpr::Value>,
    web: regex::Regex,
}

impl evalexpr::Context for Fields {
    type NumericTypes = DefaultNumericTypes;

    fn get_value(&self, name: &str) -> Option<&evalexpr::Value> {
        self.names.iter().position(|&other| other == name).map(|index| &self.values[index])
    }

    fn call_function(
        &self,
        name: &str,
        argument: &evalexpr::Value,
    ) -> EvalexprResult<evalexpr::Value> {
        use evalexpr::Value::{Boolean, Float, String};
        match (name, argument) {
            ("sqrt", Float(number)) => Ok(Float(number.sqrt())),
            ("abs", Float(number)) => Ok(Float(number.abs())),
            ("is_web", String(host)) => Ok(Boolean(self.web.is_match(host))),
            _ => Err(EvalexprError::FunctionIdentifierNotFound(name.into())),
        }
    }

    fn are_builtin_functions_disabled(&self) -> bool {
        true
    }

    fn set_builtin_functions_disabled(&mut self, _: bool) -> EvalexprResult<()> {
        Err(EvalexprError::BuiltinFunctionsCannotBeEnabled)
    }
}

/// Stores a field where evalexpr reads it, reusing a string's memory.
trait Store {
    fn store(self, place: &mut evalexpr::Value);
}

impl Store for f64 {
    fn store(self, place: &mut evalexpr::Value) {
        *place = evalexpr::Value::Float(self);
    }
}

impl Store for &str {
    fn store(self, place: &mut evalexpr::Value) {
        match place {
            evalexpr::Value::String(text) => self.clone_into(text),
            _ => *place = self.into(),
        }
    }
}

pub(super) fn evalexpr(workload: Workload) -> Option<Runner> {
    let tree = evalexpr::build_operator_tree::<DefaultNumericTypes>(workload.source()).unwrap();
    let names = workload.fields();
    let mut fields =
        Fields { names, values: vec![evalexpr::Value::Empty; names.len()], web: host_regex() };
    macro_rules! run {
        ($($index:literal $field:ident),*) => {
            runner(move |message| {
                $(message.$field.store(&mut fields.values[$index]);)*
                match tree.eval_with_context(&fields).unwrap() {
                    evalexpr::Value::Boolean(truth) => truth.into(),
                    other => other.as_float().unwrap(),
                }
            })
        };
    }
    bind_fields!(workload, run)
}

pub(super) fn rhai_tree(workload: Workload) -> Option<Runner> {
    let (engine, tree) = rhai_compiled(workload);
    rhai(workload, move |scope| engine.eval_ast_with_scope(scope, &tree).unwrap())
}

pub(super) fn rhai_bytecode(workload: Workload) -> Option<Runner> {
    let (engine, tree) = rhai_compiled(workload);
    let (program, mut vm) =
        (rhai::grain::Compiler::new().compile(&tree), rhai::grain::Vm::new(engine));
    rhai(workload, move |scope| vm.eval_with_scope(scope, &program).unwrap())
}

fn rhai_compiled(workload: Workload) -> (&'static Engine, AST) {
    let (engine, web) = (Box::leak(Box::new(Engine::new())), host_regex());
    engine.register_fn("is_web", move |host: &str| web.is_match(host));
    (engine, engine.compile_expression(workload.source()).unwrap())
}

fn rhai(
    workload: Workload,
    mut evaluate: impl FnMut(&mut Scope<'static>) -> Dynamic + 'static,
) -> Option<Runner> {
    let mut scope = Scope::new();
    macro_rules! run {
        ($($index:literal $field:ident),*) => {
            runner(move |message| {
                $(scope.set_value(stringify!($field), Dynamic::from(message.$field));)*
                let result = evaluate(&mut scope);
                result.as_bool().map_or_else(|_| result.as_float().unwrap(), f64::from)
            })
        };
    }
    bind_fields!(workload, run)
}
