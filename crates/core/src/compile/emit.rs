//! Takes the IR and gives plain bytecode, with the source of each instruction.
//!
//! A list of tasks stands in for recursion: each node is replaced by the steps that evaluate it.

use std::collections::VecDeque;

use ahash::AHashMap;

use super::ir::{self, Definition, Expr, Folded, Ir, Local, Node, Stateful};
use super::{Passes, identity};
use crate::bytecode::{
    Bytecode, Callee, CalleeId, ConstId, Form, Function, FunctionId, Op, Pc, SiteId,
};
use crate::source_map::SourceMap;
use crate::{Binary, Diagnostic, Limit, Limits, Native, Site, Value};

pub(super) struct Emitted<'a> {
    pub(super) code: Bytecode,
    pub(super) constants: Vec<Value<'a>>,
    pub(super) map: SourceMap,
}

pub(super) fn emit<'a>(
    ir: &Ir<'a>,
    root: Expr,
    passes: Passes,
    limits: &Limits,
) -> Result<Emitted<'a>, Diagnostic> {
    let mut emitter = Emitter {
        ir,
        passes,
        out: Emitted {
            code: Bytecode::default(),
            constants: Vec::new(),
            map: SourceMap::default(),
        },
        waiting: VecDeque::new(),
        reads: AHashMap::new(),
        jumps: Vec::new(),
        depth: 0,
        digests: Vec::new(),
        occurrences: AHashMap::new(),
    };
    for entry in &ir.entries {
        if let Node::Field(slot) | Node::FieldOrNull(slot) | Node::Has(slot) = entry.node {
            emitter.out.map.mentions.push((slot, entry.span));
        }
    }
    let main = ir::Function { parameters: Vec::new(), captures: Vec::new(), body: root };
    emitter.declare(&main);
    while let Some((id, function)) = emitter.waiting.pop_front() {
        emitter.function(id, function, limits)?;
    }
    Ok(emitter.out)
}

#[derive(Clone, Copy)]
enum Task {
    Evaluate(Expr),
    /// The node's own instruction, once its operands are on the stack.
    Finish(Expr),
    Emit(Op, Expr),
    Read(Local, Expr),
    /// The top of the stack becomes this local.
    Bind(Local),
    /// Leaves the first branch of an `if` and enters the second.
    Else(Expr),
    /// The latest open jump comes here.
    Land,
}

/// The target of a jump until it lands.
const OPEN: Pc = Pc(u32::MAX);

struct Emitter<'i, 'a> {
    ir: &'i Ir<'a>,
    passes: Passes,
    out: Emitted<'a>,
    waiting: VecDeque<(FunctionId, &'i ir::Function)>,
    /// The instruction that reads each local in the current function.
    reads: AHashMap<Local, Op>,
    /// The positions of the open jumps.
    jumps: Vec<usize>,
    depth: usize,
    digests: Vec<u64>,
    occurrences: AHashMap<u64, u64>,
}

impl<'i, 'a> Emitter<'i, 'a> {
    fn declare(&mut self, function: &'i ir::Function) -> FunctionId {
        let id = FunctionId::new(self.out.code.functions.len());
        let (parameters, captures) =
            (function.parameters.len(), self.live(&function.captures).len());
        let (parameters, captures) = (parameters as u32, captures as u32);
        self.out.code.functions.push(Function { parameters, captures, ..Function::default() });
        self.waiting.push_back((id, function));
        id
    }

    fn function(
        &mut self,
        id: FunctionId,
        function: &ir::Function,
        limits: &Limits,
    ) -> Result<(), Diagnostic> {
        let parameters =
            (0..).zip(&function.parameters).map(|(index, &it)| (it, Op::Argument { index }));
        let captures =
            (0..).zip(self.live(&function.captures)).map(|(index, it)| (it, Op::Capture { index }));
        self.reads = parameters.chain(captures).collect();

        let start = self.out.code.ops.len();
        let mut tasks = vec![Task::Emit(Op::Return, function.body), Task::Evaluate(function.body)];
        while let Some(task) = tasks.pop() {
            let done = tasks.len();
            self.perform(task, &mut tasks)?;
            tasks[done..].reverse();
            if self.out.code.ops.len() > limits[Limit::Program].min(OPEN.index() - 1) {
                let span = self.ir.entry(function.body).span;
                return Err(Diagnostic::over_limit(span, Limit::Program, limits));
            }
        }
        self.out.code.functions[id.index()].code = start..self.out.code.ops.len();
        Ok(())
    }

    /// Does `task`, or appends the tasks that do it, in order.
    fn perform(&mut self, task: Task, then: &mut Vec<Task>) -> Result<(), Diagnostic> {
        match task {
            Task::Evaluate(expr) => self.evaluate(expr, then),
            Task::Finish(expr) => {
                let op = self.own_instruction(expr);
                self.push(op, expr);
            }
            Task::Emit(op, expr) => self.push(op, expr),
            Task::Read(local, expr) => {
                let message = "a bug in the compiler: a local is read outside its scope";
                let lost = || Diagnostic::error(self.ir.entry(expr).span, message);
                let op = *self.reads.get(&local).ok_or_else(lost)?;
                self.push(op, expr);
            }
            Task::Bind(local) => {
                self.reads.insert(local, Op::Local { position: self.depth as u32 - 1 });
            }
            Task::Else(expr) => {
                self.push(Op::Jump { target: OPEN }, expr);
                let to_else = self.jumps.swap_remove(self.jumps.len() - 2);
                self.land(to_else);
                self.depth -= 1;
            }
            Task::Land => {
                let jump = self.jumps.pop().expect("a jump is open");
                self.land(jump);
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, expr: Expr, then: &mut Vec<Task>) {
        use Task::{Bind, Else, Emit, Evaluate, Finish, Land, Read};
        let entry = self.ir.entry(expr);
        match (entry.folded, &entry.node) {
            (Folded::Value(value), _) if self.passes.fold => {
                then.push(Emit(self.constant(value), expr))
            }
            (Folded::Same(other), _) if self.passes.fold => then.push(Evaluate(other)),
            (_, &Node::Local(local)) => then.push(Read(local, expr)),
            (_, &Node::Binary(Binary::Logic(operator), [left, right])) => then.extend([
                Evaluate(left),
                Emit(Op::ShortCircuit { operator, target: OPEN }, left),
                Evaluate(right),
                Finish(expr),
                Land,
            ]),
            (_, &Node::If([condition, first, second])) => then.extend([
                Evaluate(condition),
                Emit(Op::JumpUnless { target: OPEN }, condition),
                Evaluate(first),
                Else(expr),
                Evaluate(second),
                Land,
            ]),
            (_, Node::Scope(locals, body)) => {
                let locals = self.live(locals);
                for &local in &locals {
                    if let Definition::Value(value) = self.ir.definition(local) {
                        then.extend([Evaluate(value), Bind(local)]);
                    }
                }
                then.push(Evaluate(*body));
                if !locals.is_empty() {
                    then.push(Emit(Op::Slide { count: locals.len() as u32 }, expr));
                }
            }
            (_, Node::Function(function)) => {
                then.extend(
                    self.live(&function.captures).into_iter().map(|local| Read(local, expr)),
                );
                then.push(Finish(expr));
            }
            (_, node) => {
                then.extend(node.operands().iter().copied().map(Evaluate));
                then.push(Finish(expr));
            }
        }
        if self.passes.trace && !matches!(entry.node, Node::Const(_) | Node::Scope(..)) {
            then.push(Emit(Op::Trace, expr));
        }
    }

    fn own_instruction(&mut self, expr: Expr) -> Op {
        match self.ir.entry(expr).node {
            Node::Const(value) => self.constant(value),
            Node::Field(slot) => Op::Field { slot },
            Node::FieldOrNull(slot) => Op::FieldOrNull { slot },
            Node::Has(slot) => Op::Has { slot },
            Node::Unary(operator, _) => Op::Unary { operator },
            Node::Exists(_) => Op::Exists,
            Node::Binary(operator, _) => match operator {
                Binary::Compare(operator) => Op::Compare { operator },
                Binary::Logic(operator) => Op::Logic { operator },
                Binary::Arithmetic(it) if let Some(op) = Op::arithmetic(it, Form::Stack) => op,
                _ => Op::Binary { operator },
            },
            Node::Call(ref native, ref arguments) => self.call(native, arguments.len() as u32),
            Node::Stateful(ref call, ref arguments) => {
                self.step(expr, call, arguments.len() as u32)
            }
            Node::Function(ref function) => Op::Closure { function: self.declare(function) },
            Node::Apply(ref operands) => Op::Apply { count: operands.len() as u32 - 1 },
            Node::Local(_) | Node::If(_) | Node::Scope(..) => {
                unreachable!("they are never finished")
            }
        }
    }

    /// The locals that exist at run time. Folding replaces the others with their values.
    fn live(&self, locals: &[Local]) -> Vec<Local> {
        let folded_away = |local| self.passes.fold && self.ir.known_local(local).is_some();
        locals.iter().copied().filter(|&local| !folded_away(local)).collect()
    }

    fn constant(&mut self, value: Value<'a>) -> Op {
        self.out.constants.push(value);
        Op::Const { constant: ConstId::new(self.out.constants.len() - 1) }
    }

    fn call(&mut self, native: &Native, arity: u32) -> Op {
        let callee = CalleeId::new(self.out.code.callees.len());
        self.out.code.callees.push(Callee { native: native.clone(), arity });
        if native.on_float.is_some() && arity == 1 {
            Op::Math { callee }
        } else {
            Op::Call { callee }
        }
    }

    fn step(&mut self, expr: Expr, call: &Stateful, arity: u32) -> Op {
        if self.digests.is_empty() {
            self.digests = identity::of_nodes(self.ir);
        }
        let digest = self.digests[expr.0 as usize];
        let occurrence =
            self.occurrences.entry(digest).and_modify(|count| *count += 1).or_default();
        self.out.code.sites.push(Site {
            function: call.function,
            span: self.ir.entry(expr).span,
            identity: identity::of_site(digest, *occurrence),
            skippable: !self.jumps.is_empty(),
            fresh: call.fresh.clone(),
            arity,
        });
        Op::Step { site: SiteId::new(self.out.code.sites.len() - 1) }
    }

    fn push(&mut self, op: Op, expr: Expr) {
        let (pops, pushes) = self.out.code.effect(op);
        self.depth = self.depth + pushes - pops;
        if op.target().is_some() {
            self.jumps.push(self.out.code.ops.len());
        }
        self.out.code.ops.push(op);
        let entry = self.ir.entry(expr);
        self.out
            .map
            .push(entry.span, entry.node.operands().iter().map(|&it| self.ir.entry(it).span));
    }

    fn land(&mut self, jump: usize) {
        let here = Pc::new(self.out.code.ops.len());
        *self.out.code.ops[jump].target_mut().expect("only jumps are open") = here;
    }
}
