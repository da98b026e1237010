//! The library's values and errors as Python's.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use shiftbox::{Error, Value};
use shiftbox_render::FrontEnd::Python as PythonUser;
use shiftbox_render::{Row, Writer};

mod exceptions {
    pyo3::import_exception!(shiftbox.errors, Error);
    pyo3::import_exception!(shiftbox.errors, InputError);
    pyo3::import_exception!(shiftbox.errors, UndefinedError);
    pyo3::import_exception!(shiftbox.errors, BudgetError);
}

pub(crate) fn raise(error: Error) -> PyErr {
    match error {
        Error::Undefined(reason) => exceptions::UndefinedError::new_err(PythonUser.word(&reason)),
        Error::Budget { reason, established, out_of_reach } => {
            exceptions::BudgetError::new_err((reason, established, out_of_reach))
        }
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        Error::Io { .. } => PyOSError::new_err(error.to_string()),
        _ if error.is_bad_input() => exceptions::InputError::new_err(PythonUser.describe(&error)),
        _ => exceptions::Error::new_err(error.to_string()),
    }
}

/// The library's warnings, with settings as Python spells them.
pub(crate) fn worded(warnings: &[String]) -> Vec<String> {
    warnings.iter().map(|warning| PythonUser.word(warning)).collect()
}

/// The value, method, witness and words of a metric.
pub(crate) type Answered = (Converted, Option<&'static str>, Converted, Option<String>);

pub(crate) fn answered(answer: shiftbox::Answer) -> Answered {
    (Converted(answer.value), answer.method, Converted(answer.witness), answer.words)
}

/// A report as a dict, or as text in one of the command's formats.
pub(crate) fn rendered(rows: &[Row], format: Option<&str>) -> PyResult<Converted> {
    rendered_with(rows, format, false)
}

pub(crate) fn rendered_with(rows: &[Row], format: Option<&str>, is_verbose: bool) -> PyResult<Converted> {
    Ok(Converted(match (format, rows) {
        (Some(format), _) => {
            Writer::text_of(format.parse().map_err(raise)?, PythonUser, is_verbose, rows.iter().copied())?
                .into()
        }
        (None, [row]) => row.to_value(),
        (None, _) => Value::List(rows.iter().map(|row| row.to_value()).collect()),
    }))
}

/// Counts and words become ints, ratios become fractions, and maps and histograms become dicts.
pub(crate) struct Converted(pub(crate) Value);

impl<'py> IntoPyObject<'py> for Converted {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            Value::Bool(yes) => yes.into_bound_py_any(py),
            Value::Int(number) => number.into_bound_py_any(py),
            Value::Count(count) => count.into_bound_py_any(py),
            Value::Ratio(ratio) => ratio.into_bound_py_any(py),
            Value::Real(real) => real.into_bound_py_any(py),
            Value::Word(word) => word.into_bound_py_any(py),
            Value::Text(text) => text.into_bound_py_any(py),
            Value::Histogram(counts) => counts.into_py_dict(py)?.into_bound_py_any(py),
            Value::List(items) => items.into_iter().map(Converted).collect::<Vec<_>>().into_bound_py_any(py),
            Value::Map(entries) => entries
                .into_iter()
                .map(|(key, value)| (key, Converted(value)))
                .into_py_dict(py)?
                .into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        }
    }
}
