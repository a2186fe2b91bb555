"""The experiments on the statements of Gorbunov, Dvurechensky and Gasnikov."""
