"""The extended Jeffreys prior and Al-Bayyati's loss."""
