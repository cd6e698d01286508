"""ReCon: manoeuvres that sharpen a fleet's photogrammetry (Yu, chapter 3)."""
