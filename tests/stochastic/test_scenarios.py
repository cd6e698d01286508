"""Every method reads scenarios alike, and refuses alike."""

import functools

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from mpisppy.utils.sputils import attach_root_node
from pyomo.core.base.matrix_constraint import MatrixConstraint
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements
from pytest import approx

from blastoff import BlastoffWarning, InfeasibleError, InputError
from blastoff.stochastic import compile_model, extensive, lshaped, saa, score, value_of_information
from blastoff.stochastic.scenarios.compiling import compile_scenarios
from blastoff.stochastic.scenarios.stages import Stages
from tests.stochastic.programs import DEMANDS, stock

SMALL = {"sample_size": 2, "replications": 2, "evaluation_size": 2}
METHODS = [
    functools.partial(lshaped, workers=1),
    extensive,
    functools.partial(saa, workers=1, **SMALL),
    functools.partial(score, first_stage=[25], workers=1),
    functools.partial(value_of_information, workers=1),
]


def changed(change):
    def creator(name):
        change(model := stock(name))
        return model

    return creator


def derivative(m):
    m.time = ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.time)
    m.rate = DerivativeVar(m.level)


def special_set(m):
    m.pick = pyo.Var(range(2), bounds=(0, 1))
    m.one = pyo.SOSConstraint(var=m.pick, sos=1)


def adding(make):
    return lambda m: m.add_component("extra", make(m))


REFUSED = {
    "order has the domain": lambda m: setattr(m.order, "domain", pyo.RangeSet(0, 50, 25)),
    "short has the domain": lambda m: setattr(m.short, "domain", pyo.RangeSet(0.5, 9.5, 1)),
    "extra is a Complementarity": adding(
        lambda m: Complementarity(expr=complements(m.order >= 0, m.short >= 0))
    ),
    "Disjunct": adding(lambda m: Disjunction(expr=[[m.order <= 1], [m.short <= 1]])),
    "rate is a DerivativeVar": derivative,
    "one is a SOSConstraint": special_set,
    "extra is not linear": adding(lambda m: pyo.Constraint(expr=m.order * m.short <= 4)),
    "2 active objectives": adding(lambda m: pyo.Objective(expr=m.order)),
    "coefficient of short in extra is nan": adding(
        lambda m: pyo.Constraint(expr=np.nan * m.short <= 4)
    ),
    "a bound of short is nan": lambda m: m.short.setub(np.nan),
    "short is fixed, but has no value": lambda m: m.short.fix(),
    "add up to 0.8": lambda m: setattr(m, "_mpisppy_probability", 0.2),
    "the probability 'likely'": lambda m: setattr(m, "_mpisppy_probability", "likely"),
    "does not mark its first stage": lambda m: delattr(m, "_mpisppy_node_list"),
    "lists no first-stage variable": lambda m: attach_root_node(m, 0, []),
}


@pytest.mark.parametrize("message", REFUSED)
def test_every_method_refuses_what_is_not_modelled(message):
    for method in METHODS:
        with pytest.raises(InputError, match=message):
            method(changed(REFUSED[message]), DEMANDS)


@pytest.mark.parametrize("method", METHODS)
def test_first_stages_in_another_order_are_refused(method):
    def creator(name):
        m = stock(name)
        m.spare = pyo.Var(bounds=(0, 1))
        attach_root_node(m, 0, [m.order, m.spare][:: -1 if name == "20" else 1])
        return m

    with pytest.raises(InputError, match="'10' and '20' differ in their first-stage"):
        method(creator, DEMANDS)


def supplement(m):
    m.option = pyo.Var(bounds=(0, 100))
    m.meet.set_value(m.meet.body + m.option >= m.meet.lb)
    m.cost.expr += 0.5 * m.option
    attach_root_node(m, 0, [m.order], nonant_ef_suppl_list=[m.option])


def transformed(m):
    m.order.setub(100)
    m.either = Disjunction(expr=[[m.order <= 10], [m.order >= 40]])
    pyo.TransformationFactory("gdp.bigm").apply_to(m)


@pytest.mark.parametrize("method", METHODS[:2])
def test_what_is_accepted_is_honoured(method):
    assert method(changed(supplement), DEMANDS).objective == approx(20)
    assert method(stock, [10, 10, 10, 40]).objective == approx(32.5)
    assert extensive(changed(transformed), DEMANDS).objective == approx(40)
    with pytest.raises(InfeasibleError, match="extra fails in '10'"):
        method(changed(adding(lambda m: pyo.Constraint(expr=0 * m.short >= 1e-8))), DEMANDS)


def test_the_quick_reader_agrees_with_pyomos_own_linear_form():
    def creator(name):
        m = pyo.ConcreteModel()
        m.p = pyo.Param(initialize=float(name), mutable=True)
        m.x = pyo.Var(range(2), within=pyo.NonNegativeIntegers, bounds=(-1, 3 * m.p))
        m.inner = pyo.Block(range(2))
        for block in m.inner.values():
            block.y = pyo.Var(within=pyo.NonPositiveReals, bounds=(-m.p, 4))
            block.row = pyo.Constraint(expr=(-m.p, block.y - m.x[0] + 1, 7))
        m.known = pyo.Var(initialize=3)
        m.known.fix()
        y, z = m.inner[0].y, m.inner[1].y
        m.named = pyo.Expression(expr=m.p * (y - 2 * (z + m.x[1] - 5)))
        m.rows = pyo.ConstraintList()
        m.rows.add(m.named / 4 + y + y >= 2)
        m.rows.add(m.p**2 <= -(m.known * z) + (m.x[0] + 1) * m.p)
        m.rows.add(y - m.known + z**1 == m.p)
        m.rows.add(y <= 99).deactivate()
        m.cost = pyo.Objective(expr=-m.named + 7 * m.known + sum(m.x.values()))
        attach_root_node(m, 0, [m.x])
        return m

    names = ["2", "3", "5"]
    (block,) = Stages(compile_scenarios(creator, names)).whole_blocks
    for k, name in enumerate(names):
        plain, quick = (
            compile_model(model := creator(name), [*model.x.values()]),
            block.batch.program(k),
        )
        columns = [quick.names.index(column) for column in plain.names]
        assert sorted(quick.row_names) == sorted(plain.row_names)
        quick = quick.with_rows([quick.row_names.index(row) for row in plain.row_names])
        assert quick.matrix.toarray()[:, columns] == approx(plain.matrix.toarray())
        for part in ("cost", "lower", "upper", "integer"):
            assert getattr(quick, part)[columns] == approx(getattr(plain, part))
        assert np.r_[quick.row_lower, quick.row_upper] == approx(
            np.r_[plain.row_lower, plain.row_upper]
        )


def test_information_has_a_value_where_scenarios_differ_in_shape():
    def fixed(name):
        model = stock(name)
        if name == "40":
            model.short.fix(0)
        return model

    def capped(name):
        model = stock(name)
        if name == "40":
            model.cap = pyo.Constraint(expr=model.short <= 0)
        return model

    value = value_of_information(fixed, DEMANDS, workers=1)
    assert (value.evpi, value.vss) == (approx(15), np.inf)
    with pytest.warns(BlastoffWarning, match="VSS is not defined"):
        assert value_of_information(capped, DEMANDS, workers=1).evpi == approx(15)


@pytest.mark.parametrize("method", METHODS)
def test_the_users_own_highs_may_have_threads_before_and_after(method):
    for threads in (2, 3):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        assert highs.run() == highspy.HighsStatus.kOk
        method(stock, DEMANDS)


def test_a_row_that_pyomo_cannot_evaluate_is_named():
    def creator(name):
        model = stock(name)
        model.size = pyo.Param(mutable=True, initialize=0)
        model.cap = pyo.Constraint(expr=model.order / model.size <= 3)
        return model

    with pytest.raises(InputError, match=r"scenario '10': cap cannot be read: .*by zero"):
        extensive(creator, DEMANDS)


def test_a_matrix_constraint_binds():
    def creator(name):
        model = stock(name)
        model.cap = MatrixConstraint([2.0], [0], [0, 1], [None], [40], [model.order])
        return model

    assert extensive(creator, DEMANDS).first_stage == {"order": approx(20)}
