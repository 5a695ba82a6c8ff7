"""Read and analyse pottsnuc campaigns.

import pottsnuc
analysis = pottsnuc.Analysis(pottsnuc.load("q3.h5"))
print(analysis.points, analysis.fits)
"""

from pottsnuc import theory
from pottsnuc._analysis import Analysis
from pottsnuc._engine.simulation import Simulation
from pottsnuc._pages.movie import save_movie
from pottsnuc._reading.campaign import Campaign, load
from pottsnuc._reading.files import CampaignError
from pottsnuc._run import run

__all__ = [
    "Analysis",
    "Campaign",
    "CampaignError",
    "Simulation",
    "load",
    "run",
    "save_movie",
    "theory",
]
