"""The Python function that `adhoc_python::add` makes of a kernel."""

import inspect
import keyword
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._arguments import Arguments
from ._tables import Floats, Mask, as_list, plain

Run: TypeAlias = Callable[[Mask, list[Any]], tuple[Mask, list[tuple[str, Floats]]]]


def wrap(run: Run, described: tuple[str, str, list[tuple[str, str]], list[str]]) -> Callable[..., Any]:
    module, name, parameters, outputs = described
    forms = dict(parameters)

    def function(table: Any = None, /, **given: Any) -> Any:
        if unknown := given.keys() - forms.keys():
            raise TypeError(f"{name}() has no parameter {min(unknown)!r}; it has {', '.join(forms)}")
        arguments = Arguments(table, {parameter: given.get(parameter) for parameter in forms})
        arrays = [
            arguments.floats(parameter) if form == "Float" else _cells(arguments, parameter, form, parameter in given)
            for parameter, form in parameters
        ]
        flat = [array.reshape(1) if array.size == 1 else arguments.flat(array) for array in arrays]
        values = [array.tolist() if array.dtype == object else np.ascontiguousarray(array) for array in flat]
        known = np.zeros((), np.bool_) if arguments.nulls is None else arguments.nulls
        nulls, named = run(arguments.flat(known).copy(), values)
        if nulls.any():
            arguments.nulls = nulls.reshape(arguments.shape)
            for _, column in named:
                column[nulls] = np.nan
        return arguments.result(named)

    # With these it is pickled by name, as Spark and multiprocessing need.
    function.__module__, function.__name__, function.__qualname__ = module, name, name
    function.__doc__ = f"Takes {', '.join(forms)}, as keywords or from a table. Gives {', '.join(outputs)}."
    if not any(map(keyword.iskeyword, forms)) and "table" not in forms:
        table = inspect.Parameter("table", inspect.Parameter.POSITIONAL_ONLY, default=None)
        keywords = [inspect.Parameter(parameter, inspect.Parameter.KEYWORD_ONLY, default=None) for parameter in forms]
        vars(function)["__signature__"] = inspect.Signature([table, *keywords])
    return function


def _cells(arguments: Arguments, name: str, form: str, is_keyword: bool) -> NDArray[np.object_]:
    """The values of a parameter that is no `f64`. For a sequence, a list or an array as a keyword is one value."""
    value = arguments.given[name] if is_keyword else _gathered(arguments, name)
    rows = as_list(value)
    if rows is None and form == "Sequence" and not is_keyword:
        rows = plain(value)
    if rows is not None:
        cells = np.fromiter(rows, object, len(rows))
    elif form == "Sequence":
        cells = np.fromiter([plain(value)], object, 1).reshape(())
    else:
        cells = np.array(plain(value), object)
    arguments.fit(name, cells.shape)
    return cells


def _gathered(arguments: Arguments, name: str) -> Any:
    """Its column, or else a dict for each row from columns such as `name.field`, or for `self` just `field`."""
    headings = [str(heading) for heading in arguments.table.names] if arguments.table else []
    prefix = f"{name}."
    if name == "self" and not any(heading.startswith(prefix) for heading in headings):
        prefix = ""
    fields = {heading.removeprefix(prefix).split(".")[0] for heading in headings if heading.startswith(prefix)}
    if not fields or name in headings:
        return arguments.column(name)
    columns = [_gathered(arguments, prefix + field) for field in fields]
    lists = [plain(column) if (cells := as_list(column)) is None else cells for column in columns]
    return [dict(zip(fields, row, strict=True)) for row in zip(*lists, strict=True)]
