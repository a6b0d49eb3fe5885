"""Models as texts on mechanics, chemistry and PDEs print them, with their known solutions."""

import pytest

import liepost as lp
from support import model

SOLVED = {
    "pendulum by Lagrange": ("constants m, l, g; T = m*l^2*θ'^2/2; V = -m*g*l*cos(θ); L = T - V; d/dt(∂L/∂θ') - ∂L/∂θ = 0; θ(0) = 0; θ'(0) = 1; assume m > 0 and l > 0", "T + V = m*l^2/2 - m*g*l"),
    "Kepler by Hamilton": ("r = sqrt(x^2 + y^2); H = (p^2 + q^2)/2 - 1/r; dx/dt = ∂H/∂p; dy/dt = ∂H/∂q; dp/dt = -∂H/∂x; dq/dt = -∂H/∂y; x(0) = 1; y(0) = 0; p(0) = 0; q(0) = 1", "x = cos(t) and y = sin(t)"),
    "damped oscillator": ("m = 1; c = 2; k = 5; m*d^2x/dt^2 + c*dx/dt + k*x = 0; x(0) = 1; x'(0) = -1", "x = exp(-t)*cos(2*t)"),
    "resonance": ("constants ω; x'' + ω^2*x = cos(ω*t); x(0) = 0; x'(0) = 0; assume ω > 0", "x = t*sin(ω*t)/(2*ω)"),
    "rocket": ("constants u, b, m0; m = m0 - b*t; m*dv/dt = -u*dm/dt; v(0) = 0; assume m0 > 0", "v = u*ln(m0/m)"),
    "catenary": ("constants a; assume a > 0; d²y/dx² = sqrt(1 + (dy/dx)²)/a; y(0) = a; y'(0) = 0", "y = a*cosh(x/a)"),
    "projectile": ("constants g, v0, α; x'' = 0; y'' = -g; x(0) = 0; y(0) = 0; x'(0) = v0*cos(α); y'(0) = v0*sin(α)", "y = x*tan(α) - g*x^2/(2*v0^2*cos(α)^2)"),
    "relativistic particle": ("constants F; d/dt (v/sqrt(1 - v^2)) = F; v(0) = 0", "v = F*t/sqrt(1 + F^2*t^2)"),
    "cyclotron": ("complex w; constants Ω; w' = -i*Ω*w; w(0) = 1", "w = exp(-i*Ω*t)"),
    "Rabi oscillation": ("complex a, b; constants Ω; i*da/dt = Ω*b/2; i*db/dt = Ω*a/2; a(0) = 1; b(0) = 0", "|b|^2 = sin(Ω*t/2)^2"),
    "Euler and Cauchy": ("x^2*y''(x) - 2*x*y'(x) + 2*y(x) = 0; y(1) = 2; y'(1) = 3", "y = x + x^2"),
    "consecutive reactions": ("constants k₁, k₂, A₀; A → B → C : k₁, k₂; A(0) = A₀; B(0) = 0; C(0) = 0", "B = A₀*k₁/(k₂ - k₁)*(exp(-k₁*t) - exp(-k₂*t))"),
    "reversible reaction": ("constants k₁, k₋₁; A ⇌ B : k₁, k₋₁; A(0) = 1; B(0) = 0", "A = (k₋₁ + k₁*exp(-(k₁ + k₋₁)*t))/(k₁ + k₋₁)"),
    "dimerisation": ("constants k, a; 2A -> P : k; A(0) = a; P(0) = 0; assume a > 0", "1/A = 1/a + 2*k*t"),
    "autocatalysis": ("A + B -> 2 B : 1; A(0) = 0.9; B(0) = 0.1", "B = 1/(1 + 9*exp(-t))"),
    "Michaelis and Menten": ("V = 2; K = 3; S -> P : rate V*S/(K + S); S(0) = 1; P(0) = 0", "K*ln(1/S) + 1 - S = V*t"),
    "Arrhenius": ("constants E, T0, k0; assume T0 > 0 and k0 > 0; d(ln(k))/dT = E/T^2; k(T0) = k0", "ln(k/k0) = E*(1/T0 - 1/T)"),
    "Gompertz": ("constants r; dN/dt = -r*N*ln(N); N(0) = 2", "ln(N) = ln(2)*exp(-r*t)"),
    "heat equation": ("constants κ; ∂u/∂t = κ*∂²u/∂x²; u(x, 0) = sin(pi*x)", "u = exp(-κ*pi^2*t)*sin(pi*x)"),
    "heat kernel": ("u_t = u_xx; u(1, x) = exp(-x^2/4)", "u = exp(-x^2/(4*t))/sqrt(t)"),
    "plucked string": ("arbitrary f(s); constants c; u_tt = c^2*u_xx; u(0, x) = f(x); u_t(0, x) = 0", "u = (f(x - c*t) + f(x + c*t))/2"),
    "struck string": ("arbitrary g(s); u_tt = u_xx; u(0, x) = 0; u_t(0, x) = g(x)", "2*u = integral(g(s), s, x + t) - integral(g(s), s, x - t)"),
    "viscous shock": ("u_t + (u^2/2)_x = u_xx; u(0, x) = -2*tanh(x) + 1", "u = 1 - 2*tanh(x - t)"),
    "Fisher's wave": ("∂u/∂t = ∂²u/∂x² + 6*u*(1 - u); u(x, 0) = 1/(1 + exp(x))^2", "u = 1/(1 + exp(x - 5*t))^2"),
    "porous medium": ("diff(u(x, t), t) = diff(u(x, t)*diff(u(x, t), x), x); u(x, 1) = -x^2/6", "u = -x^2/(6*t)"),
    "Laplace": ("∂²φ/∂x² + ∂²φ/∂y² = 0; φ(x, 0) = sin(x); φ_y(x, 0) = 0", "φ = sin(x)*cosh(y)"),
    "plane wave": ("complex ψ; constants k; i*∂ψ/∂t = -∂²ψ/∂x²/2; ψ(x, 0) = exp(i*k*x)", "ψ = exp(i*(k*x - k^2*t/2))"),
    "Fick's laws": ("J = -∂c/∂x; ∂c/∂t = -∂J/∂x; c(x, 0) = x^2", "c = x^2 + 2*t"),
    "Klein and Gordon by Lagrange": ("independent t, x; L = (u_t^2 - u_x^2 - u^2)/2; diff(L, u_t)_t + diff(L, u_x)_x = diff(L, u); u(0, x) = cos(x); u_t(0, x) = 0", "u = cos(x)*cos(sqrt(2)*t)"),
    "any Hamiltonian": ("arbitrary H(q, p); q' = diff(H, p); p' = -H_q(q, p)", "diff(H, t) = 0"),
    "mixed initial condition": ("y'' = y; y(0) + y'(0) = 0; y(0) = 1", "y = exp(-t)"),
    "reaction of order n": ("constants n, k, c0; assume c0 > 0; dc/dt = -k*c^n; c(0) = c0", "c^(1 - n) = c0^(1 - n) + (n - 1)*k*t"),
    "Mercator": ("dy/dφ = sec(φ); y(0) = 0", "y = ln(|sec(φ) + tan(φ)|)"),
    "logarithm on the left": ("dy/dx = 1/x; y(-2) = ln(2)", "y = ln(|x|)"),
    "Kerr oscillator": ("complex z; H = |z|^4/2; i*z' = diff(H, conj(z)); z(0) = 1", "z = exp(-i*t)"),
    "spring by its energy": ("constants k; -k*x = x''; E = x'^2 + k*x^2; E(0) = 3", "E = 3"),
    "charging capacitor": ("constants R, C, V; I = dQ/dt; R*I + Q/C = V; Q(0) = 0", "Q = C*V*(1 - exp(-t/(R*C)))"),
    "Clairaut": ("y = x*dy/dx + (dy/dx)^2; y(0) = 1; y'(0) = 1", "y = x + 1"),
    "forced decay": ("f(t) = cos(t); x'(t) + x(t) = f(t); x(0) = 1/2", "2*x = f(t) + sin(t)"),
    "force laws": ("F = 2*x''; F = -8*x; x(0) = 1; x'(0) = 0", "x = cos(2*t)"),
}  # fmt: skip


@pytest.mark.parametrize("name", SOLVED)
def test_the_printed_solution_is_proved(name):
    text, claim = SOLVED[name]
    system = model(text)
    assert lp.check(system, claim).status == "proved"
    again = lp.parse(str(system))
    assert (again.equations, again.origin) == (system.equations, system.origin)


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("damped oscillator", "x = exp(-t)*cos(3*t)"),
        ("cyclotron", "w = exp(i*Ω*t)"),
        ("Euler and Cauchy", "y = 2 + 3*x + x^2"),
        ("dimerisation", "1/A = 1/a + k*t"),
        ("heat kernel", "u = exp(-x^2/(4*t))"),
        ("Kerr oscillator", "z = exp(-2*i*t)"),
    ],
)
def test_a_misprinted_solution_is_refuted(name, claim):
    assert lp.check(model(SOLVED[name][0]), claim).status == "refuted"
