# The public names. Type checkers and editors read this list, and so does __init__.py.

from headrace.errors import InputError as InputError
from headrace.examples import example as example
from headrace.io.opening import load as load
from headrace.io.opening import loads as loads
from headrace.io.records.record import read_record as read_record
from headrace.project.file import dumps as dumps
from headrace.project.file import save as save
from headrace.project.model import Project as Project
from headrace.solvers.elastic.simulate import simulate_hammer as simulate_hammer
from headrace.solvers.rigid.akimoto import AkimotoClosure as AkimotoClosure
from headrace.solvers.rigid.simulate import simulate_surge as simulate_surge
from headrace.studies.conditions.design import design_conditions as design_conditions
from headrace.studies.economics.optimum import size_conduit as size_conduit
from headrace.studies.measurements.fit import fit_measurements as fit_measurements
from headrace.studies.regulation.result import study_regulation as study_regulation
from headrace.studies.review import check_design as check_design
from headrace.studies.risk.result import run_monte_carlo as run_monte_carlo
from headrace.studies.siphon import size_siphon as size_siphon
from headrace.studies.sizing.smallest import size_tank as size_tank
from headrace.studies.sweeps.passing import solve as solve
from headrace.studies.sweeps.table import sweep as sweep
from headrace.studies.taper.choose import choose_taper as choose_taper
from headrace.verdict.envelope.result import find_envelope as find_envelope

__version__: str
