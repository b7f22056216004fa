"""The compiled engine. Callers validate; these modules only guard their own memory."""
