"""The first step of `verify`: which polynomial statement a model and a certificate's claims mean.

Nothing here takes a backend's word. The second step, `checker`, decides whether that statement is
proved.
"""
