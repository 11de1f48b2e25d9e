"""Why a result came out as it did, and how it varies. These work on any model."""
