"""The classroom: simulators, demonstrations, Monte Carlo studies, and the sources replicated."""

from ._demonstrations import DEMONSTRATIONS, Demonstration, demonstrate
from ._gallery import Gallery, gallery
from ._process import PROCESSES, Process
from ._quiz import Question, question
from ._replicate import PUBLISHED, Replication, replicate
from ._simulation import Simulation
from ._studies import Study, study_estimator, study_tests

__all__ = [
    "DEMONSTRATIONS",
    "PROCESSES",
    "PUBLISHED",
    "Demonstration",
    "Gallery",
    "Process",
    "Question",
    "Replication",
    "Simulation",
    "Study",
    "demonstrate",
    "gallery",
    "question",
    "replicate",
    "study_estimator",
    "study_tests",
]
