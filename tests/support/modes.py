"""Fits of daily counts, for the tests of `renewal`'s parts."""

import numpy as np

from rtcore.models.discretise import shifted_gamma_pmf
from rtcore.models.renewal.kernels import Kernels
from rtcore.models.renewal.outbreak import Disease, Outbreak, Signal
from rtcore.models.reports import Reports
from rtcore.models.simulate import Reporting, Transmission, simulate


def outbreak_of(counts, generation=(4.7, 2.9)):
    reports = Reports.from_daily(np.array(counts, float), np.ones(len(counts), np.int64))
    return Outbreak((Signal(reports, reports[:0]),), Disease(Kernels.of(shifted_gamma_pmf(*generation), np.ones(1))))


def simulated(rt, first=500, size=np.inf, seed=0):
    transmission = Transmission(shifted_gamma_pmf(4.7, 2.9), first)
    return simulate(rt, transmission, Reporting(np.ones(1), size=size), np.random.default_rng(seed)).reports
