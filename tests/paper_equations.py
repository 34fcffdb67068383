"""The papers' equations typed out by hand, independently of the declarations."""

import numpy as np


def staged_screening(x, p):
    S, I1A, I2A, I1S, I2S, IT, A = x
    force = (
        (1 - p.epsilon * p.alpha)
        * (p.beta_1 * (I1A + p.eta_1 * I2A) + p.beta_2 * (I1S + p.eta_2 * I2S))
        / sum(x)
    )
    return [
        p.Q_0 - force * S - p.mu * S,
        force * S - (p.mu + p.theta_1 + p.alpha_1) * I1A,
        p.alpha_1 * I1A - (p.mu + p.theta_2 + p.phi_1) * I2A,
        p.theta_1 * I1A - (p.mu + p.q * p.alpha_1 + p.gamma_1) * I1S,
        p.theta_2 * I2A + p.q * p.alpha_1 * I1S - (p.mu + p.gamma_2 + p.phi_2) * I2S,
        p.phi_1 * I2A + p.phi_2 * I2S - (p.mu + p.gamma_3) * IT,
        p.gamma_1 * I1S + p.gamma_2 * I2S + p.gamma_3 * IT - (p.mu + p.delta) * A,
    ]


def drug_resistance(x, p):
    S, P, A, J, T, R, V = x
    return [
        p.tau - p.beta * S * P - p.mu * S,
        p.beta * S * P - (p.kappa + p.mu) * P,
        p.kappa * P - (p.phi + p.eta + p.mu) * A,
        p.eta * A - (p.omega + p.mu) * J,
        p.phi * A + p.omega * J - (p.gamma + p.mu) * T,
        p.gamma * T - (p.rho + p.mu) * R,
        p.rho * R - (p.delta + p.mu) * V,
    ]


def viral_load(x, p):
    s, i, a, d, u = x
    z = p.Lambda - p.alpha * (a + d + u)
    return [
        p.rho * p.Lambda - (p.beta * i + z) * s,
        (1 - p.rho) * p.Lambda + (p.beta * s - p.theta_1 - z) * i,
        p.theta_1 * i + p.theta_2 * d + p.theta_3 * u - (p.alpha + p.omega + z) * a,
        p.psi * p.omega * a - (p.alpha + p.theta_2 + z) * d,
        (1 - p.psi) * p.omega * a - (p.alpha + p.theta_3 + z) * u,
    ]


def age_immigration(x, p):
    S1, S2, I1, I2, P, Sp, A = x
    sexual = (p.beta_1 * I1 + p.beta_2 * I2 + p.beta_3 * P) / sum(x)
    blood = p.sigma * (I1 + I2 + P) / sum(x)
    arriving = p.p_1 + (1 - p.epsilon) * p.phi
    return [
        p.Q_1 - (sexual + blood + p.mu) * S1,
        p.Q_2 - (blood + p.mu) * S2,
        (sexual + blood) * S1 + blood * S2 + (arriving - p.k_1 - p.theta - p.delta_1 - p.mu - p.u_1) * I1,
        p.p_2 * I2 + p.theta * I1 - (p.k_2 + p.delta_2 + p.mu + p.u_2) * I2,
        p.u_1 * I1 + p.u_2 * I2 - (p.delta_3 + p.k_3 + p.mu) * P,
        p.k_1 * I1 + p.k_2 * I2 + p.k_3 * P - p.mu * Sp,
        p.delta_1 * I1 + p.delta_2 * I2 + p.delta_3 * P - (p.alpha + p.mu) * A,
    ]


def treatment_condom(x, p):
    SU, SF, IU, IF, TU, TF, AU, AF = x
    force = p.p * p.c * (1 - p.epsilon_c * p.tau_c) * (IF + p.eta * TF) / sum(x)
    born = p.b * p.theta * (IF + p.phi * TF)
    return [
        p.b * sum(x) - born - (p.sigma_S + p.mu) * SU,
        p.sigma_S * SU - (force + p.mu) * SF,
        born - (p.epsilon_d * p.tau_w + p.sigma_U + p.mu) * IU,
        force * SF - (p.epsilon_d * p.tau_x + p.sigma_F + p.mu) * IF,
        p.epsilon_d * (p.tau_w * IU + p.tau_y * AU) - (p.sigma_T + p.mu) * TU,
        p.sigma_T * TU + p.epsilon_d * (p.tau_x * IF + p.tau_z * AF) - p.mu * TF,
        p.sigma_U * IU - (p.epsilon_d * p.tau_y + p.mu + p.delta) * AU,
        p.sigma_F * IF - (p.epsilon_d * p.tau_z + p.mu + p.delta) * AF,
    ]


def repaired_viral_load(x, p):
    """The calibrated form in people, then cumulative infections and deaths."""
    s, i, a, d, u = x[:5]
    born = (1 - p.rho) * p.Lambda * (i + a + d + u)
    infections = p.beta * (i + p.eta * (d + p.psi * a)) * s / np.sum(x[:5])
    leaving = p.alpha + p.mu + p.dropout
    return [
        p.Lambda * np.sum(x[:5]) - born - infections - p.mu * s,
        born + infections + p.dropout * (a + d + u) - (p.theta_1 + p.delta + p.mu) * i,
        p.theta_1 * i + p.theta_2 * d + p.theta_3 * u - (p.omega + leaving) * a,
        p.psi * p.omega * a - (p.theta_2 + leaving) * d,
        (1 - p.psi) * p.omega * a - (p.theta_3 + leaving) * u,
        infections,
        p.delta * i + p.alpha * (a + d + u),
    ]


def value_of(formula, values):
    """Evaluates a formula by going round its definitions until they settle."""
    known = dict.fromkeys(map(str, formula.where), 1.0) | values
    definitions = [(str(symbol), compile(str(value), "", "eval")) for symbol, value in formula.where.items()]
    for _ in range(5000):
        for name, definition in reversed(definitions):
            known[name] = eval(definition, {}, known)
    return eval(str(formula.expression), {"sqrt": np.sqrt}, known)
