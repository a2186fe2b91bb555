"""The trusted part of the proof checker. No lemma and no search can make a false claim pass.

Read it in this order: `atoms`, `terms` and `binders` say what a formula means; `arithmetic` decides
inequalities between real numbers; `facts` and `classes` are all that is taken from textbooks;
`interpretation` and `runs` turn a program into formulas; `theorems` and `rules` say what a proof
is; and `checker` checks one. `algebra` and `solving` are all that it uses of sympy and of z3.
"""
