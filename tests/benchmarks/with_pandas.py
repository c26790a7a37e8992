"""The rules of 8.5.1.c as somebody would write them with pandas, for a file with no gap."""

import pandas as pd


def findings(path):
    """How many of each rule."""
    frame = pd.read_csv(path, parse_dates=["fecha_hora"])
    seconds = frame["fecha_hora"].dt.tz_localize("America/Mexico_City").diff().dt.total_seconds()
    step, pressure = seconds.median(), (frame["presion_pca"] * 100).round()

    def runs(holds):
        return holds.groupby((holds != holds.shift()).cumsum()).sum() * step

    # Readings that begin an hour in which none strays; those less than an hour apart are one.
    hour = int(3600 // step)
    ahead = pressure[::-1].rolling(hour)
    flat = (ahead.max()[::-1] - pressure <= 20) & (pressure - ahead.min()[::-1] <= 20)
    starts = flat.index[flat].to_series()
    return {
        "8.5.1.c.1": int((runs((pressure < -600) | (pressure > 200)) >= 1800).sum()),
        "8.5.1.c.2": int((runs(pressure.abs() <= 15) > 3600).sum()),
        "8.5.1.c.3": int((starts.diff().fillna(hour) >= hour).sum()),
        "8.5.1.c.4": int((seconds >= max(600, 2 * step)).sum()),
    }
