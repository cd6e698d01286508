"""Maps for other tools: GeoJSON, KML and CZML, all written from one list of features."""
