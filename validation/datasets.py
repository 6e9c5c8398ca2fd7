"""Published life data."""

from analytic import LifeData


def ball_bearings() -> LifeData:
    """Millions of revolutions to failure of 23 ball bearings.

    Lieblein and Zelen (1956), "Statistical investigation of the fatigue life of deep-groove ball
    bearings". The seventh value also circulates as 48.40 and 48.80.
    """
    early = [17.88, 28.92, 33.00, 41.52, 42.12, 45.60, 48.48, 51.84, 51.96, 54.12, 55.56, 67.80]
    late = [68.64, 68.64, 68.88, 84.12, 93.12, 98.64, 105.12, 105.84, 127.92, 128.04, 173.40]
    return LifeData(early + late)


def leukaemia_remissions() -> LifeData:
    """Weeks in remission of 21 patients given 6-mercaptopurine; 12 are right-censored.

    Freireich et al. (1963), "The effect of 6-mercaptopurine on the duration of steroid-induced
    remissions in acute leukemia", Blood 21, as tabulated in `gehan` of the R package MASS.
    """
    relapses = [6, 6, 6, 7, 10, 13, 16, 22, 23]
    in_remission = [6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35]
    return LifeData(relapses + in_remission, [True] * len(relapses) + [False] * len(in_remission))


__all__ = ["ball_bearings", "leukaemia_remissions"]
