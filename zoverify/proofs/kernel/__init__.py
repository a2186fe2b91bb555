"""The trusted part of the proof checker. Nothing outside it can make a false claim pass.

Read it in this order: `atoms`, `terms` and `binders` say what a formula means; `arithmetic` decides
inequalities between real numbers; `facts` and `classes` are all that is taken from textbooks;
`stand_ins` and `runs` read a method's code; `theorems` and `rules` say what a proof is; and
`checker` checks one.
"""
