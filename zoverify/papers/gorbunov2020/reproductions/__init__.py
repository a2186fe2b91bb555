"""The figures of section 3 of Gorbunov, Dvurechensky and Gasnikov."""
