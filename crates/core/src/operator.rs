//! The operators of all dialects, and what they do to the operands on which all agree.

use std::cmp::Ordering;

use crate::Value;

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Not,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Logic(Logic),
    /// Whether the string on the left matches the pattern on the right.
    Matches,
    NotMatches,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Arithmetic {
    #[inline(always)]
    pub fn on_floats(self, left: f64, right: f64) -> f64 {
        match self {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide => left / right,
            Arithmetic::Remainder => left % right,
        }
    }

    /// The result of `+ - * /` if it is finite. Dialects differ on the rest, and on `%`.
    #[inline(always)]
    pub(crate) fn on_finite(self, left: f64, right: f64) -> Option<f64> {
        (self != Arithmetic::Remainder)
            .then(|| self.on_floats(left, right))
            .filter(|it| is_finite(*it))
    }

    /// Wraps on overflow, truncates toward zero, and gives nothing for a divisor of zero.
    #[inline(always)]
    pub fn on_ints(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => Some(left.wrapping_add(right)),
            Arithmetic::Subtract => Some(left.wrapping_sub(right)),
            Arithmetic::Multiply => Some(left.wrapping_mul(right)),
            Arithmetic::Divide => (right != 0).then(|| left.wrapping_div(right)),
            Arithmetic::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
        }
    }
}

/// A comparison, stored as the set of outcomes that make it true, so that testing needs no branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Comparison {
    Less = LESS,
    LessOrEqual = LESS | EQUAL,
    Greater = GREATER,
    GreaterOrEqual = GREATER | EQUAL,
    Equal = EQUAL,
    NotEqual = LESS | GREATER | UNORDERED,
}

// An outcome's bit number is `(left <= right) + 2 * (left >= right)`.
const UNORDERED: u8 = 1;
const LESS: u8 = 2;
const GREATER: u8 = 4;
const EQUAL: u8 = 8;

impl Comparison {
    #[inline(always)]
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        let outcome = u8::from(left <= right) + 2 * u8::from(left >= right);
        (self as u8 >> outcome) & 1 == 1
    }

    pub fn accepts(self, ordering: Ordering) -> bool {
        self.holds(ordering, Ordering::Equal)
    }

    /// Whether this is `==` or `!=`, which need no order.
    #[inline(always)]
    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Equal | Comparison::NotEqual)
    }
}

/// An operator whose left side may settle the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Logic {
    And,
    Or,
}

impl Logic {
    /// The left side that makes the right side needless. It is also the result.
    #[inline(always)]
    pub fn settled_by(self) -> bool {
        self == Logic::Or
    }

    #[inline(always)]
    pub fn on_bools(self, left: bool, right: bool) -> bool {
        match self {
            Logic::And => left & right,
            Logic::Or => left | right,
        }
    }
}

/// `f64::is_finite` without a move to an integer register.
#[inline(always)]
pub(crate) fn is_finite(number: f64) -> bool {
    !(number * 0.0).is_nan()
}

macro_rules! binaries_from {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Binary {
            #[inline(always)]
            fn from(operator: $type) -> Self {
                Binary::$variant(operator)
            }
        }
    )*};
}
binaries_from!(Arithmetic => Arithmetic, Comparison => Compare, Logic => Logic);

impl Binary {
    /// The answer to a comparison or a match, for the operands on which all dialects agree.
    #[inline(always)]
    pub(crate) fn test(self, left: &Value<'_>, right: &Value<'_>) -> Option<bool> {
        Some(match (self, left, right) {
            (Binary::Compare(it), &Value::Float(a), &Value::Float(b)) => it.holds(a, b),
            (Binary::Compare(it), &Value::Float(a), &Value::Int(b)) => it.holds(a, b as f64),
            (Binary::Compare(it), &Value::Int(a), &Value::Float(b)) => it.holds(a as f64, b),
            (Binary::Compare(it), &Value::Int(a), &Value::Int(b)) => it.holds(a, b),
            (Binary::Compare(it), Value::Str(a), Value::Str(b)) if it.is_equality() => {
                (a == b) == (it == Comparison::Equal)
            }
            (Binary::Matches, Value::Str(text), Value::Pattern(it)) => it.is_match(text),
            (Binary::NotMatches, Value::Str(text), Value::Pattern(it)) => !it.is_match(text),
            _ => return None,
        })
    }

    /// A spelling for listings. Errors quote the source instead.
    pub fn symbol(self) -> &'static str {
        match self {
            Binary::Arithmetic(Arithmetic::Add) => "+",
            Binary::Arithmetic(Arithmetic::Subtract) => "-",
            Binary::Arithmetic(Arithmetic::Multiply) => "*",
            Binary::Arithmetic(Arithmetic::Divide) => "/",
            Binary::Arithmetic(Arithmetic::Remainder) => "%",
            Binary::Compare(Comparison::Less) => "<",
            Binary::Compare(Comparison::LessOrEqual) => "<=",
            Binary::Compare(Comparison::Greater) => ">",
            Binary::Compare(Comparison::GreaterOrEqual) => ">=",
            Binary::Compare(Comparison::Equal) => "==",
            Binary::Compare(Comparison::NotEqual) => "!=",
            Binary::Logic(Logic::And) => "and",
            Binary::Logic(Logic::Or) => "or",
            Binary::Matches => "=~",
            Binary::NotMatches => "!~",
        }
    }
}
