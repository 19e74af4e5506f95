//! The syntax tree.
//!
//! It is only as deep as the source nests. Whatever can be chained without nesting, such as
//! operators, members, pipes and `else if`, is a list.

use telexpr_core::{Binary, Span, Unary, Value};

/// The name under which a piped value travels until it meets its parameter.
pub(crate) const PIPED: &str = "<-";

/// The name of the message, and of a row function's parameter.
pub(crate) const ROW: &str = "r";

#[derive(Debug)]
pub(crate) struct Source<'a> {
    pub(crate) imports: Vec<Import<'a>>,
    pub(crate) statements: Vec<Statement<'a>>,
    /// Which of the statements is the last expression.
    pub(crate) result: usize,
}

#[derive(Debug)]
pub(crate) struct Import<'a> {
    pub(crate) alias: Option<Name<'a>>,
    pub(crate) path: Name<'a>,
}

/// An assignment, or without a name an expression.
#[derive(Debug)]
pub(crate) struct Statement<'a> {
    pub(crate) name: Option<Name<'a>>,
    pub(crate) is_option: bool,
    pub(crate) value: Node<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Node<'a> {
    pub(crate) form: Form<'a>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Form<'a> {
    Literal(Value<'a>),
    Name(&'a str),
    Interpolation(Vec<Node<'a>>),
    Array(Vec<Node<'a>>),
    Dict(Vec<[Node<'a>; 2]>),
    /// What stands before `with`, and the properties.
    Record(Option<Box<Node<'a>>>, Vec<Property<'a>>),
    Function(Box<Function<'a>>),
    /// Each condition with its branch, and the last `else`.
    If(Vec<[Node<'a>; 2]>, Box<Node<'a>>),
    Group(Box<Node<'a>>),
    /// A value, and what is done to it in turn.
    Chain(Box<Node<'a>>, Vec<Link<'a>>),
}

/// A member of a record, or an argument.
#[derive(Debug)]
pub(crate) struct Property<'a> {
    pub(crate) label: Name<'a>,
    pub(crate) value: Node<'a>,
}

#[derive(Debug)]
pub(crate) struct Link<'a> {
    pub(crate) step: Step<'a>,
    /// All of the chain up to and including this link.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Step<'a> {
    Unary(Unary),
    Plus,
    Exists,
    Binary(Binary, Node<'a>),
    Power(Node<'a>),
    Member(Name<'a>),
    Index(Node<'a>),
    Call(Vec<Property<'a>>),
    /// The function that the value is piped into, and its other arguments.
    Pipe(Node<'a>, Vec<Property<'a>>),
}

#[derive(Debug)]
pub(crate) struct Function<'a> {
    pub(crate) parameters: Vec<Parameter<'a>>,
    pub(crate) statements: Vec<Statement<'a>>,
    pub(crate) result: Node<'a>,
}

#[derive(Debug)]
pub(crate) struct Parameter<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) is_piped: bool,
    pub(crate) default: Option<Node<'a>>,
}

impl<'a> Node<'a> {
    /// Adds a link, which reaches over `span` too.
    pub(crate) fn then(self, step: Step<'a>, span: Span) -> Self {
        let span = self.span.to(span);
        let (first, mut links) = match self.form {
            Form::Chain(first, links) => (first, links),
            _ => (Box::new(self), Vec::new()),
        };
        links.push(Link { step, span });
        Node { form: Form::Chain(first, links), span }
    }
}
