"""The classes of what bddrel returns, for type annotations and `isinstance`. None is made by hand.

Examples
--------
>>> import bddrel as br
>>> isinstance(br.series("a", "b").importance(0.5), br.results.Importance)
True
"""

from ._base.display import ByName
from ._bounds.methods import Bounds
from ._cut_sets.family import SetFamily
from ._cut_sets.primes import ImplicantFamily
from ._event_trees.cuts import RankedCut
from ._event_trees.importance import RiskImportance
from ._formats.data_listing import ComponentData
from ._importance.measures import ByComponent, FussellVesely, Importance, Intervals
from ._pictures.picture import Picture
from ._probability.uncertainty import Uncertainty
from ._structure.coherence import Coherence, CriticalStates, Violation
from ._structure.domination import Formations, Multilinear
from ._structure.in_symbols.bounds import SymbolicBounds
from ._structure.in_symbols.importance import SymbolicImportance
from ._structure.polynomial import Polynomial
from ._structure.reduction import Reduction, Step
from ._system.comparison import Comparison
from ._system.event_trees import EventTree, Sequences
from ._system.gates import Gates
from ._system.risk import Risk
from ._verification.crosscheck import Crosscheck
from ._verification.derivation import Derivation
from ._verification.formulas import FormulaCheck
from ._verification.sampling import Estimate
from ._verification.truth_table import TruthTable

__all__ = [
    "Bounds",
    "ByComponent",
    "ByName",
    "Coherence",
    "Comparison",
    "ComponentData",
    "CriticalStates",
    "Crosscheck",
    "Derivation",
    "Estimate",
    "EventTree",
    "Formations",
    "FormulaCheck",
    "FussellVesely",
    "Gates",
    "ImplicantFamily",
    "Importance",
    "Intervals",
    "Multilinear",
    "Picture",
    "Polynomial",
    "RankedCut",
    "Reduction",
    "Risk",
    "RiskImportance",
    "Sequences",
    "SetFamily",
    "Step",
    "SymbolicBounds",
    "SymbolicImportance",
    "TruthTable",
    "Uncertainty",
    "Violation",
]
