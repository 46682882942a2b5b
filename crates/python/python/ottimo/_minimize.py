"""Minimization of a Python function."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from . import _inputs, _native, _results
from ._inputs import Floats
from ._inverse import InverseHessian
from ._results import Callback, Fields, Result
from .manifolds import Manifold

CONVEX = tuple(_native.convex_methods())
SMOOTH = ("lbfgs", "bfgs", "lbroyden", "hybrid", "preserving", "newton", "steepest-descent")
RIEMANNIAN = (
    "lbfgs",
    "trust-regions",
    "conjugate-gradient",
    "barzilai-borwein",
    "armijo",
    "fixed-step",
)

Gradient = bool | str | Callable[..., Any] | None


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    method: str | None = None,
    bounds: Any = None,
    *,
    args: Any = (),
    jac: Gradient = True,
    constraints: Any = (),
    tolerance: float | None = None,
    max_evaluations: int | None = None,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result:
    """Minimizes a function of a vector.

    Args:
        fun: `fun(x, *args)` returns the value and a gradient or subgradient. It may keep or change `x`.
        x0: The start.
        method: With none, the function need be neither convex nor smooth: the run is one of "lbfgs",
            with its options, and "variable-metric" takes over at a kink or under linear constraints.
            For a convex function: "variable-metric", "proximal", "level", "nonmonotone",
            "trust-region", "cutting-plane", "subgradient", "volume" or "auto". For a smooth one:
            "lbfgs", "bfgs", "lbroyden", "hybrid", "preserving", "newton" or "steepest-descent".
        bounds: scipy's `Bounds`, or a pair `(lower, upper)` for each variable, where None is no
            bound. The default, the convex methods and "lbfgs" take them.
        args: Further arguments of `fun` and `jac`.
        jac: True if `fun` gives the gradient too, or a function that gives it. With False or
            "3-point" the run takes central differences, and with "2-point" forward ones while they
            are accurate enough. The convex methods take no differences.
        constraints: Linear constraints, for the default and the bundle methods: scipy's
            `LinearConstraint`, a tuple `(matrix, lower, upper)`, or a list of those.
        tolerance: The relative gap for a convex method (1e-6), or the share to which the gradient must
            fall for a smooth one (1e-8).
        max_evaluations, max_iterations, time_limit, target: Limits. The time is in seconds, and the
            target is a value that is low enough.
        callback: It gets the `Progress` at each iterate, and stops the run by returning True or by
            raising `StopIteration`.
        **options: The Rust options of the same names. Convex: `absolute_tolerance` and
            `known_lower_bound`. "variable-metric": `convex=False` for a function that may not be convex.
            Smooth: `gradient_tolerance`, `first_step`, `max_step`, `max_trials`
            and `difference_steps` (one, or one for each variable). "lbfgs": `memory`, `l1` (weights),
            `grid` (a shape), `entry_tolerance`, `kinks`, `warm_start` (an earlier `hess_inv`), and
            `diagonal` (False for a scalar initial matrix). The rest of the Broyden class: `phi`.

    >>> import numpy as np
    >>> def bowl(x, centre):
    ...     return (x - centre) @ (x - centre), 2 * (x - centre)
    >>> result = minimize(bowl, [5, 5], "lbfgs", [(0, None), (0, None)], args=(np.array([-1, 2]),))
    >>> result.success, result.x.round(6).tolist()
    (True, [0.0, 2.0])
    """
    settings = _inputs.given_options(
        tolerance=tolerance,
        max_evaluations=max_evaluations,
        max_iterations=max_iterations,
        time_limit=time_limit,
        target=target,
        callback=_results.observer(callback),
        **options,
    )
    if method is None:
        if settings.pop("convex", False):
            raise TypeError('`convex=True` needs a convex method: name one, as "variable-metric"')
        for name in sorted(settings.keys() & {"absolute_tolerance", "known_lower_bound"}):
            raise TypeError(f'`{name}` is an option of the convex methods: name one, as "proximal"')
        method = "lbfgs" if "kinks" in settings else None
    start = _inputs.vector("x0", x0)
    fields = run(method, (fun, args, jac), start, (bounds, constraints), settings)
    return _results.deliver(_results.result(fields, start.shape), fields)


def run(
    method: str | None,
    function: tuple[Callable[..., Any], Any, Gradient],
    start: Floats,
    domain: tuple[Any, Any],
    settings: Fields,
) -> Fields:
    """Runs a method on `(fun, args, jac)` within `(bounds, constraints)`."""
    if method is not None:
        check_method(method, CONVEX + SMOOTH)
    (bounds, constraints), length, jac = domain, len(start), function[2]
    if bounds is not None:
        if method not in (*CONVEX, "lbfgs", None):
            raise ValueError(f'the method "{method}" takes no bounds: use "lbfgs"')
        settings["bounds"] = _inputs.box(bounds, length)
    is_one = _inputs.are_rows(constraints) or isinstance(constraints, dict)
    if sets := [constraints] if is_one else list(constraints or ()):
        are_linear = all(isinstance(c, tuple) or hasattr(c, "A") for c in sets)
        if method in SMOOTH or method is None and not are_linear:
            raise ValueError(_advice_on_constraints(are_linear))
        settings["constraints"] = [_inputs.rows("a constraint", rows, length) for rows in sets]
    call, has_gradient = _joined(*function)
    if method is not None and method in CONVEX:
        if not has_gradient:
            raise ValueError(
                f'the method "{method}" needs subgradients, which differences do not give'
            )
        return _native.minimize_convex(method, (call, start.shape, True), start, settings)
    settings["forward_differences"] = isinstance(jac, str) and jac == "2-point"
    for name in settings.keys() & {"l1", "difference_steps"}:
        settings[name] = _inputs.spread(name, settings[name], length)
    if isinstance(settings.get("warm_start"), InverseHessian):
        settings["warm_start"] = settings["warm_start"]._native
    if method is None:
        return _native.minimize_local((call, start.shape, has_gradient), start, settings)
    return _native.minimize_smooth(method, (call, start.shape, has_gradient), start, settings)


def minimize_on(
    manifold: Manifold,
    fun: Callable[..., Any],
    x0: ArrayLike,
    method: str = "lbfgs",
    *,
    args: Any = (),
    jac: Gradient = True,
    hessp: Callable[..., Any] | None = None,
    callback: Callback | None = None,
    **options: Any,
) -> Result:
    """Minimizes a smooth function on one of the spaces in `ottimo.manifolds`.

    Args:
        manifold: The space. The start, the gradients and the result have its `shape`.
        fun: `fun(x, *args)` returns the value and the ordinary partial derivatives by the entries of `x`.
        x0: The start, a point of the manifold.
        method: "lbfgs", "trust-regions", "conjugate-gradient", "barzilai-borwein", "armijo" or
            "fixed-step".
        args, jac, callback: As for `minimize`, but there are no differences.
        hessp: For "trust-regions", `hessp(x, v, *args)` returns the ordinary Hessian times `v`.
        **options: The limits and the `tolerance` of `minimize`, `gradient_tolerance`, `memory` for
            "lbfgs", and `initial_radius` for "trust-regions".

    >>> import numpy as np
    >>> from ottimo.manifolds import Grassmann
    >>> a = np.diag([4.0, 1.0, 3.0, 2.0])
    >>> start = np.linalg.qr(np.vander([1.0, 2.0, 3.0, 4.0], 2))[0]
    >>> result = minimize_on(Grassmann(4, 2), lambda x: (np.vdot(x, a @ x), 2 * a @ x), start)
    >>> round(result.fun, 9)  # the sum of the two least eigenvalues
    3.0
    """
    check_method(method, RIEMANNIAN)
    if not isinstance(manifold, Manifold):
        raise TypeError(f"the manifold must be one of ottimo.manifolds, but is {manifold!r:.60}")
    call, has_gradient = _joined(fun, args, jac)
    if not has_gradient:
        raise ValueError("the methods on manifolds need a gradient")
    product = hessp and _bound(hessp, args)
    settings = _inputs.given_options(callback=_results.observer(callback), hessp=product, **options)
    start = _inputs.shaped("x0", x0, manifold.shape).ravel()
    function = (call, manifold.shape, True)
    fields = _native.minimize_on(method, manifold._space(), function, start, settings)
    return _results.deliver(_results.result(fields, manifold.shape), fields)


def check_method(method: str, known: tuple[str, ...]) -> None:
    if method not in known:
        raise ValueError(f"there is no method {method!r}; choose one of {', '.join(known)}")


def _advice_on_constraints(are_linear: bool) -> str:
    if are_linear:
        return (
            "the smooth methods take no constraints but bounds. Call ottimo.minimize without a "
            "method, which takes linear ones"
        )
    return (
        "constraints must be linear: a LinearConstraint or a tuple (matrix, lower, upper). For "
        'others, use scipy.optimize.minimize with the method "SLSQP"'
    )


def _bound(function: Callable[..., Any], args: Any) -> Callable[..., Any]:
    if not callable(function):
        raise TypeError(f"a function was expected, but {function!r:.60} was given")
    args = args if isinstance(args, tuple) else (args,)
    return (lambda *arrays: function(*arrays, *args)) if args else function


def _joined(fun: Callable[..., Any], args: Any, jac: Gradient) -> tuple[Callable[..., Any], bool]:
    """One function of `x`, and whether it gives the gradient beside the value."""
    value = _bound(fun, args)
    if callable(jac):
        gradient = _bound(jac, args)
        # The first of them may change its argument.
        return (lambda x: (value(x.copy()), gradient(x))), True
    if jac not in (True, False, None, "2-point", "3-point"):
        raise ValueError(f'jac is {jac!r}, but must be a bool, a function, "2-point" or "3-point"')
    return value, jac in (True,)
