"""The map of what a plan gains or loses at each site."""

from typing import TYPE_CHECKING

import numpy as np

from blastoff.report.figures import BLUE, ORANGE, add_legend
from blastoff.report.maps import draw_map, extent_of, on_map
from blastoff.report.page import Plot
from vlcga.problems.recon.information import UNSEEN_KM

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def gain_map(sites: "pd.DataFrame", number: int) -> Plot:
    def draw(figure: "Figure") -> None:
        from matplotlib.colors import LinearSegmentedColormap

        axes, extent = figure.add_subplot(), extent_of(sites.lat_deg, sites.lon_deg, 3.0)
        draw_map(axes, extent)
        x, y = on_map(sites.lon_deg, extent), sites.lat_deg.to_numpy()
        percent = 100 * sites.gain.to_numpy()
        limit = float(np.clip(np.percentile(np.abs(percent), 95), 1, 100))
        colours = LinearSegmentedColormap.from_list("gain", [ORANGE, "white", BLUE])
        size = float(np.clip(16_000 / len(sites), 4, 50))
        dots = axes.scatter(
            x, y, size, percent, cmap=colours, vmin=-limit, vmax=limit, ec="#52606d", lw=0.25
        )
        figure.colorbar(dots, label="Fall in uncertainty (%)", shrink=0.7, extend="both")
        if (unseen := sites.planned_km.to_numpy() >= UNSEEN_KM).any():
            axes.plot(x[unseen], y[unseen], "kx", ms=4, label="Never seen")
            add_legend(figure)

    better, worse = int((sites.gain > 0).sum()), int((sites.gain < 0).sum())
    caption = f"Against the static fleet, {better:,} sites improve and {worse:,} worsen."
    caption += " The sites are synthetic." * bool(sites.synthetic.any())
    return Plot(f"Gain by site under plan {number}", draw, caption, height_in=4.4, name="map")
