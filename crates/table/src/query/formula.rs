//! Formulas over a table's columns, such as `-ln(cb)` or `t/tau_arr`.

use crate::Table;

use super::QueryError as Error;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 5] =
    [("abs", f64::abs), ("exp", f64::exp), ("ln", f64::ln), ("log10", f64::log10), ("sqrt", f64::sqrt)];
/// This also bounds the depth of the parser's recursion.
const MAX_LENGTH: usize = 500;

/// Splits a formula into names, numbers and single signs.
pub fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let numeric = first.is_ascii_digit() || first == '.';
        let continues = |&(at, c): &(usize, char)| {
            c.is_alphanumeric() || "_.".contains(c) || numeric && "+-".contains(c) && text[..at].ends_with(['e', 'E'])
        };
        let length = text.char_indices().take_while(continues).map(|(_, c)| c.len_utf8()).sum::<usize>();
        let (token, rest) = text.split_at(length.max(first.len_utf8()));
        tokens.extend((!first.is_whitespace()).then_some(token));
        text = rest;
    }
    tokens
}

enum Node {
    Number(f64),
    Variable(usize),
    Call(Function, Box<Node>),
    Operation(fn(f64, f64) -> f64, Box<[Node; 2]>),
}

/// A parsed formula.
pub struct Formula {
    /// As the user wrote it.
    pub text: String,
    /// The names that it uses, each once.
    pub variables: Vec<String>,
    /// Whether it is one column's name.
    pub is_column: bool,
    root: Node,
}

struct Parser<'a> {
    tokens: std::iter::Peekable<std::vec::IntoIter<&'a str>>,
    variables: Vec<String>,
    table: &'a Table,
}

/// The table's own name for a column.
fn resolve(table: &Table, name: &str) -> Option<String> {
    // With no time in the table, t can only mean T.
    table
        .column(name)
        .or_else(|| table.column("T").filter(|_| name == "t"))
        .map(|column| table.columns()[column].clone())
}

impl Parser<'_> {
    /// An expression whose operators bind at least as tightly as `least`.
    fn expression(&mut self, least: u8) -> Option<Node> {
        let mut left = self.operand()?;
        loop {
            let (binding, next, operation): (u8, u8, fn(f64, f64) -> f64) = match self.tokens.peek() {
                Some(&"+") => (1, 2, |a, b| a + b),
                Some(&"-") => (1, 2, |a, b| a - b),
                Some(&"*") => (2, 3, |a, b| a * b),
                Some(&"/") => (2, 3, |a, b| a / b),
                Some(&"^") => (3, 3, f64::powf),
                _ => return Some(left),
            };
            if binding < least {
                return Some(left);
            }
            self.tokens.next();
            left = Node::Operation(operation, Box::new([left, self.expression(next)?]));
        }
    }

    fn operand(&mut self) -> Option<Node> {
        let token = self.tokens.next()?;
        let function = FUNCTIONS.iter().find(|(name, _)| *name == token && self.tokens.peek() == Some(&"("));
        Some(match (token, function) {
            (_, Some(&(_, function))) => Node::Call(function, Box::new(self.operand()?)),
            ("-", _) => Node::Call(|x| -x, Box::new(self.expression(3)?)),
            ("(", _) => self.expression(0).filter(|_| self.tokens.next() == Some(")"))?,
            ("pi", _) => Node::Number(std::f64::consts::PI),
            _ if token.starts_with(char::is_alphabetic) => {
                let name = resolve(self.table, token).unwrap_or_else(|| token.to_lowercase());
                Node::Variable(self.variables.iter().position(|known| *known == name).unwrap_or_else(|| {
                    self.variables.push(name);
                    self.variables.len() - 1
                }))
            }
            _ => Node::Number(token.parse().ok()?),
        })
    }
}

impl Node {
    fn evaluate(&self, values: &[f64]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(index) => values[*index],
            Self::Call(function, argument) => function(argument.evaluate(values)),
            Self::Operation(operation, sides) => operation(sides[0].evaluate(values), sides[1].evaluate(values)),
        }
    }
}

impl Formula {
    /// A column's whole name counts as that column, whatever signs it holds.
    pub fn parse(text: &str, table: &Table) -> Result<Self, Error> {
        let text = text.trim();
        if let Some(name) = resolve(table, text) {
            return Ok(Self { text: text.into(), variables: vec![name], is_column: true, root: Node::Variable(0) });
        }
        let mut parser = Parser { tokens: tokens(text).into_iter().peekable(), variables: Vec::new(), table };
        let root = (text.len() <= MAX_LENGTH)
            .then(|| parser.expression(0))
            .flatten()
            .filter(|_| parser.tokens.peek().is_none());
        let root = root.ok_or_else(|| {
            Error::Request(format!(
                "{text:?} is not a column, or a formula of columns, numbers, + - * / ^ and abs, exp, ln, log10, sqrt"
            ))
        })?;
        Ok(Self { text: text.into(), variables: parser.variables, is_column: matches!(root, Node::Variable(_)), root })
    }

    /// Its value, given those of its variables in order.
    pub fn evaluate(&self, values: &[f64]) -> f64 {
        self.root.evaluate(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_algebra() {
        let cases = [
            ("-x^2", -9.0),
            ("2^-1*x", 1.5),
            ("1-2-x", -4.0),
            ("12/x/2", 2.0),
            ("2^x^2", 512.0),
            ("sqrt(x+1)^3", 8.0),
            ("1e-1*X", 0.3),
        ];
        for (text, value) in cases {
            assert!(
                (Formula::parse(text, &Table::default()).unwrap().evaluate(&[3.0]) - value).abs() < 1e-15,
                "{text}"
            );
        }
        for bad in ["", "x+", "(x", "x)", "2 x", "sin(x)", "<b>"] {
            assert!(Formula::parse(bad, &Table::default()).is_err(), "{bad}");
        }
    }
}
