//! Makes a kernel of `adhoc` a Python function, which takes NumPy arrays or a table.
//!
//! ```ignore
//! #[pymodule]
//! fn my_pricer(module: &Bound<'_, PyModule>) -> PyResult<()> {
//!     adhoc_python::add::<margrabe::Kernel>(module)
//! }
//! ```

mod arguments;

#[cfg(feature = "module")]
mod native;

use std::ffi::CString;

use adhoc::__private::tabular::Tabular;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyDict, PyTuple};

use arguments::Arguments;

/// The Python that reads arrays and tables, each file after those that it imports. It is compiled
/// in, so that a user's module needs only NumPy.
const SOURCES: [(&str, &str); 3] = [
    ("_tables", include_str!("../python/adhoc_ad/_tables.py")),
    ("_arguments", include_str!("../python/adhoc_ad/_arguments.py")),
    ("_kernel", include_str!("../python/adhoc_ad/_kernel.py")),
];

/// A [`Kernel`](adhoc::Kernel) whose arguments can all come from Python: each is an `f64`, or has
/// `serde::Deserialize`, and `Clone` too if it is taken by value.
///
/// This trait is sealed.
pub trait Callable: adhoc::Kernel + for<'a> Tabular<Arguments<'a>> {}

impl<K: for<'a> Tabular<Arguments<'a>>> Callable for K {}

/// Adds to `module` a function with the name of the annotated one, or of a method's module.
///
/// It takes that one's parameters as keywords, or from the columns of a table, and returns its
/// outputs as columns. It computes without the interpreter lock.
///
/// # Errors
///
/// If NumPy cannot be imported.
pub fn add<K: Callable>(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    let run = |given: &Bound<'_, PyTuple>, _: Option<&Bound<'_, PyDict>>| run::<K>(given);
    let parameters = <K as Tabular<Arguments<'_>>>::PARAMETERS.iter();
    let parameters: Vec<(&str, String)> =
        parameters.map(|(name, form)| (*name, format!("{form:?}"))).collect();
    let name = <K as Tabular<Arguments<'_>>>::FUNCTION;
    let described = (module.name()?, name, parameters, K::OUTPUTS);
    let wrap = support(module)?.getattr("wrap")?;
    module.add(name, wrap.call1((PyCFunction::new_closure(py, None, None, run)?, described))?)
}

/// Takes the null rows and a value for each parameter. Gives the null rows and the outputs.
fn run<K: Callable>(given: &Bound<'_, PyTuple>) -> PyResult<Py<PyAny>> {
    let py = given.py();
    let (nulls, values): (PyReadonlyArray1<'_, bool>, Vec<Bound<'_, PyAny>>) = given.extract()?;
    let parameters = <K as Tabular<Arguments<'_>>>::PARAMETERS;
    let floats = arguments::borrow_floats(parameters, &values)?;
    let mut arguments = Arguments::new(parameters, &values, &floats, nulls.as_array().to_vec())?;
    let outputs = py.detach(|| K::run(&mut arguments))?;
    let outputs = outputs.into_iter().map(|(name, column)| (name, column.into_pyarray(py)));
    let both = (arguments.into_nulls().into_pyarray(py), outputs.collect::<Vec<_>>());
    Ok(both.into_pyobject(py)?.into_any().unbind())
}

/// The last of [`SOURCES`], loaded once for each of the user's modules.
fn support<'py>(module: &Bound<'py, PyModule>) -> PyResult<Bound<'py, PyAny>> {
    let (py, package) = (module.py(), format!("_adhoc_{}", module.name()?).replace('.', "_"));
    let loaded = py.import("sys")?.getattr("modules")?;
    if !loaded.contains(&package)? {
        for (name, source) in SOURCES {
            let [source, file, name] =
                [source.to_owned(), format!("<adhoc>/{name}.py"), format!("{package}.{name}")]
                    .map(CString::new);
            PyModule::from_code(py, &source?, &file?, &name?)?;
        }
        loaded.set_item(&package, PyModule::new(py, &package)?)?;
    }
    loaded.get_item(format!("{package}._kernel"))
}
