"""The generation loop and its parts. Nothing here knows of vehicles."""
