"""The main budgets, sample counts and thresholds of the searches. None affects soundness.

A number that only one routine or backend understands stands beside it.
"""

from fractions import Fraction

# The language and its atoms

# From this many characters on, plain lines skip the parser; below, its set-up would cost more.
LANGUAGE_LONG_FILE = 20_000
# Past this index a root's defining equation costs more than it tells.
HIGHEST_ROOT = 12
# The addition formula for sin(k*x) has k terms of degree k.
HIGHEST_MULTIPLE = 12
# A new root is compared with at most this many products of earlier ones.
MOST_ROOT_PRODUCTS = 512
# Radicands and logarithms are split at the primes below this; a larger cofactor stays whole.
TRIAL_DIVISORS = 1000
# A conjunction with more terms gets an atom of its own, so that sizes never double.
MOST_INDICATOR_TERMS = 4
# A comparison is split into cases at up to this many switches.
MOST_SPLIT_SWITCHES = 8

# Completion, the initial set and series

# Below this many terms, converting a polynomial costs a backend more than it saves.
JETS_LEAST_TERMS_FOR_RING = 60
# Each denominator is one more variable of a default template, and makes its identities dearer.
TEMPLATE_MOST_DENOMINATORS = 4
# A completion that stays implicit under the first few rankings rarely closes under a later one.
COMPLETION_RANKINGS_TRIED = 4
# The weight vectors that the search for a ranking may list.
RANKING_MOST_WEIGHTS = 3000
# The Taylor coefficients that may show a solution to enter the domain from its boundary.
DOMAIN_ORDERS_AT_BOUNDARY = 12
# Finding the lines that conflict solves the conditions once for each constraint.
CONFLICT_MOST_CONSTRAINTS = 40
# Past this many complex solutions, a primitive element is too slow to find.
REAL_POINT_MOST_SOLUTIONS = 48
# The choices of the free symbols that are tried in search of a real point.
REAL_POINT_ATTEMPTS = 40
# The Newton sweeps that may move a guess onto the constraints.
REAL_POINT_SWEEPS = 200
# A projected point may miss a constraint by this much.
PROJECTION_TOLERANCE = 1e-11
# Newton steps towards the centre of a box for Krawczyk's test.
REAL_POINT_NEWTON_STEPS = 40
# The binary places to which an algebraic number is known before it enters a ball.
REAL_POINT_BITS = 160
# Transcendental equations that Krawczyk's test takes at once.
REAL_POINT_MOST_EQUATIONS = 12
# Cramer's rule on a dense mass matrix of n rows takes 2^(n + 1) minors.
MASS_MATRIX_MOST_ROWS = 12
# At a singular point, a coefficient that this many further equations leave open counts as free.
SINGULAR_ORDERS_OF_PATIENCE = 6
# How far past the order asked for a series is followed to reach a root of the indicial equation.
SINGULAR_HIGHEST_INDEX = 100
# A Cauchy product with fewer products of terms is done before a backend has converted it.
TAYLOR_LEAST_PRODUCTS = 2000
# An added equation with more terms than this would bury the answer, so a note leaves it out.
NOTE_MOST_TERMS = 16
# A side condition with more switches than this is stated without trying each of its branches.
NOTE_MOST_SWITCHES = 3
# Derivatives along a slice that raise the order across it by more than this are taken as endless.
SLICE_MOST_ORDERS_ACROSS = 12
# With more atoms, a branch of the initial set does without a Gröbner basis of all its equations.
# It may then be empty unnoticed, which no proof minds; a refutation needs a real point anyway.
BRANCH_MOST_ATOMS = 24
# At a singular origin, a claim whose first few derivatives are independent is rarely true.
SINGULAR_CLAIM_MOST_DERIVATIVES = 4
# The terms of the series against which such a claim is tested, and on which a proof may rest.
SINGULAR_CLAIM_ORDERS = 12
# The cofactors of a true claim come from few critical pairs, and those of a false one swell.
SINGULAR_CLAIM_MOST_PAIRS = 20
# A term with a higher power of t - t0 than this never leads an equation of modest order.
SINGULAR_CLAIM_POLE_ORDERS = 5

# Invariants: guessing

# Up to here, rational Taylor coefficients cost less than importing NumPy.
GUESS_TINY_TEMPLATE = 20
# A smaller template does not repay the search for scalings.
GUESS_SMALLEST_SPLIT = 8
# Orders without a new condition, after which an exact guess is tried.
GUESS_QUIET_ORDERS = 3
# From here a dense kernel costs more than the ways around it.
GUESS_WIDE_BLOCK = 200
# More S-polynomials in one degree cost more than they save.
GUESS_MOST_PAIRS = 400
# Enough to reconstruct coefficients of 1,800 digits.
GUESS_PRIMES = 400
# Bad luck with this many primes in a row is no luck, but the problem.
GUESS_SECOND_CHANCES = 3
# Keeps a table of residues near 100 MB.
GUESS_ENTRIES_AT_ONCE = 12_000_000
# A series costs the square of its length.
GUESS_LONGEST_SERIES = 8000
# A PDE's coefficients multiply with each order.
GUESS_LONGEST_PDE_SERIES = 40
# Further coefficients on which a single solution's kernel is tested.
GUESS_RIGID_PROBE = 40
# A kernel this many times their length calls for one long series.
GUESS_SHORT_SERIES_GAP = 4
# Ever larger draws of points, before a prime counts as unlucky.
GUESS_DRAWS = 4
# Primes that split an equation of higher degree are too rare.
GUESS_HIGHEST_SPLIT = 4
# Of a square block: its series, and the passes over it.
GUESS_SECONDS_PER_ENTRY = 3e-7
# Of its elimination, which takes the cube of its width.
GUESS_SECONDS_PER_STEP = 8e-11

# Invariants: with no degree given

# Energies and momenta are quadratic.
INVARIANTS_DEFAULT_DEGREE = 2
# With starting and reading, a command then ends within 10 s.
INVARIANTS_DEFAULT_SECONDS = 7.5
# An estimate may be too high by this factor on a fast machine.
INVARIANTS_HOPELESS = 2
# Up to here, the lower degrees do not repay an answer of their own.
INVARIANTS_SMALL_TEMPLATE = 120
# A longer search answers every lower degree, a shorter only the first.
INVARIANTS_LONG_SECONDS = 1
# Equations with so few factors and atoms need no worker that can be stopped.
INVARIANTS_SMALL_MODEL = 60

# Invariants: proving

# The slice rule need not end, and seldom closes later.
PROOF_SLICE_ROUNDS = 4
# Remainders of a PDE that grow past this do not close.
PROOF_SLICE_TERMS = 600
# Remainders this short get two more rounds.
PROOF_TINY_TERMS = 8
# The degree of the helpers, how many more derivatives a PDE's may use, and their largest template.
PROOF_HELPER_STAGES = ((1, 2, 5000), (2, 0, 1500), (2, 1, 300), (3, 0, 400), (4, 0, 130))
# Most false claims fail this early.
CHECK_ORDERS_BEFORE_PROOF = 3
# A failing remainder shows in the claim within a few orders.
CHECK_ORDERS_AFTER_FAILURE = 3
# How far a claim that resists proof is tested.
CHECK_ORDERS_WITHOUT_PROOF = 10
# A PDE may need infinitely many.
PRECONDITION_MOST_CONDITIONS = 8

# Invariants: switching, jumps and inputs

# A longer chain seldom closes; a search then keeps what is inductive at once.
HYBRID_ROUNDS = 8
# The same for the size of all its remainders.
HYBRID_TERMS = 1500
# States after random jumps, from which series are drawn.
HYBRID_STARTS = 12
# With more atoms, exact Taylor coefficients cost more than the chain that they would shorten.
HYBRID_EXACT_ATOMS = 20
# A guard with more comparisons is not split into cases.
HYBRID_LARGEST_GUARD = 12
# How many first branches a refutation tries, each a problem of its own.
HYBRID_BRANCHES = 8
# The initial states that it tries in each.
HYBRID_POINTS = 3
# The Taylor coefficients that it looks at.
HYBRID_ORDERS = 8
# For simulating and enclosing a run past switches and jumps.
HYBRID_RUN_SECONDS = 5.0
# For a proof by inequalities, of a claim that no ideal holds.
HYBRID_PROOF_SECONDS = 6.0

# Invariants: presenting

# Past this, a redundant generator is cheaper to print.
GENERATORS_MOST_MULTIPLES = 4000
# Shortening is quadratic, and nobody reads a longer list.
GENERATORS_MOST_TO_SHORTEN = 60

# Reductions

# Rows that enter a lumping between two tests of membership. A test costs about as much as these.
LUMP_BATCH = 48
# Below this many variables, sparse elimination ends before a random walk is set up.
LUMP_WALK_FROM = 100
# With fewer terms, a lumping in plain Python ends before NumPy is imported.
LUMP_ARRAYS_FROM = 150
# A sparse lumping has a few small weights. More different entries are ratios of rates: fill-in.
LUMP_SPARSE_VALUES = 64
# The walk's dense echelon form has at most this many columns: 200 MB and a few seconds.
LUMP_WALK_COLUMNS = 5000
# With atoms, the walk mixes the Jacobians at this many points, which nearly always suffice.
LUMP_WALK_POINTS = 6
# Steps of the walk that must bring nothing new before it ends.
LUMP_WALK_PATIENCE = 6
# Variables differ within a network's diameter. A longer walk is on a chain, which stays sparse.
LUMP_WALK_DEPTH = 240
# After two word-size primes, a lumping with long coefficients tries these Mersenne primes 2^k - 1.
LUMP_MERSENNE_EXPONENTS = (127, 521, 1279, 4423, 11213)
# Points of the kernel on which to restrict a formula, as a denominator may vanish at some.
LUMP_SECTIONS = 4
# Past this many terms, a product of sums is easier to read than its expansion.
REDUCED_MOST_EXPANDED_TERMS = 64
# A variable that equals a longer sum of the others keeps its name, as a definition.
REDUCED_LONGEST_SUBSTITUTE = 3
# Replacing a variable that would add more terms than this to the equations is a last resort.
ELIMINATE_MOST_FILL = 20_000
# Leaves time to read a large model and to print it, within the ten seconds that a user waits.
MINIMIZE_SECONDS = 7.5
# Reading and printing take longest where there are many rate laws, and the search gets that less.
MINIMIZE_SECONDS_PER_ATOM = 0.004
# A polynomial model with at most this many equations is minimized before a worker has started.
MINIMIZE_SMALL = 6
# For the initial values of a written file, and then for their formulas in the named values.
FORCED_SECONDS = 20.0
FORCED_FORMULA_SECONDS = 2.0
# A written trigger x = c holds this close to c, relatively. Simulators place a crossing closer.
TRIGGER_BAND = Fraction(1, 10**9)

# First integrals

# Sampled constants lie in this range: wide enough that none meet by chance, yet short to compute.
INTEGRALS_SAMPLE_RANGE = (1 << 10, 1 << 14)
# A common denominator with more terms would swamp the field, so the reciprocals stay variables.
INTEGRALS_MOST_DENOMINATOR_TERMS = 300
# Products of terms that undetermined coefficients may take in all: about a second.
INTEGRALS_WORK = 300_000
# The share of one leading monomial, so that a hard one leaves work for the others.
INTEGRALS_WORK_PER_SYSTEM = 40_000
# The highest degree of an algebraic number among undetermined coefficients.
INTEGRALS_HIGHEST_EXTENSION = 6
# The most monomials in a linear search: eigenvectors, numerators and polynomial parts.
INTEGRALS_LARGEST_TEMPLATE = 1000
# The most terms in the derivatives of those monomials, which the linear algebra must reduce.
INTEGRALS_MOST_TEMPLATE_TERMS = 25_000
# Past this degree the numbers grow long, even in one variable.
INTEGRALS_HIGHEST_DEGREE = 20
# Rates in more variables are slow to factor, and hardly ever have a factor that is no variable.
INTEGRALS_MOST_FACTORED_VARIABLES = 16
# The largest invariant space whose eigenvalues are computed; its Krylov vectors grow quickly.
INTEGRALS_LARGEST_EIGENSPACE = 220
# The most monomials from which those of a cofactor are picked.
INTEGRALS_LARGEST_COFACTOR = 3000
# Terms of the field times its variables, in bounding a cofactor: a few tenths of a second.
INTEGRALS_POLYTOPE_WORK = 100_000
# Terms, over all denominators, in the search for exponential factors: about a second.
INTEGRALS_EXPONENTIAL_WORK = 200_000
# The highest degree of a relation on a power series; it has three times 153 unknowns.
INTEGRALS_HIGHEST_SERIES_DEGREE = 16
# Coefficients of a series beyond the unknowns, so that a chance relation is out of the question.
INTEGRALS_SPARE_COEFFICIENTS = 12
# Primes for one cofactor, which allow coefficients of about 50 digits.
INTEGRALS_MOST_PRIMES = 6
# A product of powers of a higher degree reads better as a sum of logarithms.
INTEGRALS_HIGHEST_PRODUCT = 40
# Points at which to look for values of the constants that meet the assumptions.
INTEGRALS_ASSUMPTION_TRIALS = 200
# Starts of the search for a point strictly inside the assumptions and the domain.
INTEGRALS_INTERIOR_TRIALS = 40
# The alternatives of the assumptions in which such a point is sought.
INTEGRALS_ASSUMED_CASES = 8
# Special values of the constants that are searched in full, at up to a second each.
INTEGRALS_MOST_CASES = 60
# The equations of a special case are sought among this many monomials in the constants.
INTEGRALS_LARGEST_PROJECTION = 250
# Up to so many variables, a Newton polytope is bounded by all small weights, or by those on pairs.
POLYTOPE_ALL_WEIGHTS_UP_TO = 3
POLYTOPE_PAIRS_UP_TO = 8
# The quick search, which serves safety: some hundredths of a second, and quadrics in space at most.
INTEGRALS_QUICK_WORK = 30_000
INTEGRALS_QUICK_TEMPLATE = 10

# Conservation laws, and linear algebra with unknown constants

# From this many linear generators on, an ideal substitutes them before it computes a basis.
IDEAL_MANY_LINEAR = 8
# Products of terms that one elimination over polynomials may take: some ten seconds.
PARAMETRIC_WORK = 8_000_000
# Independent constants can each give a case, and every set of them another.
PARAMETRIC_LOCI = 300
# Each branch costs a Gröbner basis and some factoring, however small its matrix.
PARAMETRIC_BRANCHES = 4000
# A spurious component is cut away by linear algebra on at most this many monomials.
PARAMETRIC_MONOMIALS = 500

# Terms that clearing denominators may produce before sampling is the cheaper way, and at all.
LAWS_QUICK_CLEARING = 20_000
LAWS_CLEARING = 1_500_000
# Past this many, a Gröbner basis of the identities between atoms is a risk.
LAWS_IDENTITIES = 16
# The values of n that --cases puts into u^n, and how many such models it searches.
SPECIAL_EXPONENTS = (1, -1, 2, -2, 3)
LAWS_MOST_SUBSTITUTIONS = 60
# More atoms such as sin(z + p) are not expanded, since the coefficients would swell.
MOST_SHIFTED_ATOMS = 4
# The degree of the number field, 2 for sqrt(2), up to which coefficients are exact in it.
LAWS_ALGEBRAIC_DEGREE = 8
# Integers are far faster than fractions, unless their common denominator is longer than this.
LAWS_DENOMINATOR_BITS = 400
# A dense matrix modulo a prime of this width takes some seconds and 500 MB.
LAWS_SAMPLED_COLUMNS = 4000
# Points beyond the number of unknowns, which make a chance relation unlikely.
LAWS_SPARE_POINTS = 8
# Entries of one table of monomials at the points, which is 64 MB.
LAWS_TABLE_ENTRIES = 1 << 23
# Each square root of a sum halves the usable points modulo a prime.
LAWS_SAMPLED_ROOTS = 5
# Ball arithmetic runs in Python: unknowns cubed, and unknowns times terms.
LAWS_WITNESS_WORK = 600_000
# Real points in a row that add no rank, after which a branch counts as not reached.
LAWS_IDLE_POINTS = 60
# Atoms are undefined at some points, so gradients are compared at several.
LAWS_GRADIENT_POINTS = 6
# The alternatives of a jump's condition that are taken one by one.
LAWS_GUARD_CASES = 32
# The largest template of invariants, for laws with initial data, that has all monomials.
LAWS_LARGEST_GRADED = 1500
# Unknowns, and the degree in the constants, up to which an implicit system's law is sought.
LAWS_LIFTED_UNKNOWNS = 60_000
LAWS_LIFTED_DEGREE = 24
# Potentials whose curls are compared with the laws.
LAWS_POTENTIALS = 30_000
# Monomials, and rounds of integration by parts, in the search for a multiplier's fluxes.
LAWS_FLUX_CANDIDATES = 50_000
LAWS_FLUX_ROUNDS = 40
# By how much their degree may exceed that of the divergence. With atoms they would never end.
LAWS_FLUX_EXCESS = 3
# The symbol's determinant is expanded over the subsets of the functions.
LAWS_SYMBOL_FUNCTIONS = 10
# The double description method can be exponential, and only improves the looks.
LAWS_RAYS = 500
LAWS_RAY_WORK = 3_000_000
# Unknowns and terms that may be spent on a more readable basis of first integrals.
LAWS_SHORTENING_UNKNOWNS = 4000
LAWS_PRODUCT_TERMS = 500_000
# A stage that a time limit can return is run if the next is this many times larger.
LAWS_STAGE_RATIO = 6
# Terms of the divergences up to which the default degree is searched at once, and at all.
LAWS_CHEAP_TERMS = 20_000
LAWS_HOPELESS_TERMS = 1_000_000
# Products of linear integrals past which the default answer takes seconds to print.
LAWS_DEFAULT_PRODUCTS = 20_000
# What the default search may take, so that the whole command ends within ten seconds.
LAWS_DEFAULT_SECONDS = 7.0

# Safety

# Processor seconds of a search without a timeout: most proofs that exist are found by then.
SAFETY_SECONDS = 20.0
# Processor seconds for each part of a certificate, without a timeout.
CERTIFY_SECONDS = 30.0
# Rising efforts for an identity: the degree of the equations that are solved, and S-polynomials.
COFACTORS_EFFORTS = ((3, 0), (3, 30), (1, 400))
# Processor seconds for a proof from the equations as written, before they are solved by dividing.
COFACTORS_UNSOLVED_SECONDS = 0.4
# The part of a certificate's time that may go into deriving the solved form.
COFACTORS_SOLVING_SHARE = 0.6
# How many unfinished Gröbner bases a derivation keeps, for later goals with the same hypotheses.
COFACTORS_KEPT_BASES = 32
# How often the equations are differentiated to derive a rule. A pendulum's constraint needs 2.
COFACTORS_ORDERS = 3
# The power of the divisors by which a rule is multiplied, to follow from the equations.
COFACTORS_DIVISOR_POWER = 2
# How often the members of an induction are joined by the remainders of their derivatives.
COFACTORS_ROUNDS = 12
# The search for the cofactors of an identity gives up after this many S-polynomials.
COFACTORS_MOST_PAIRS = 400
# The distance that a proof keeps from the zero of a root: small, yet well above the solver's noise.
SAFETY_MARGIN = Fraction(1, 1024)

# Simulated runs for each initial alternative: enough to see all sides of a set in the plane.
SAFETY_RUNS = 48
# Steps of gradient ascent towards the greatest value of a function on a set.
SAFETY_ASCENT_STEPS = 24
# Their steps, each of which changes the state by about 4%. Events and inputs use up more.
SAFETY_RUN_STEPS = 500
SAFETY_HYBRID_RUN_STEPS = 1200
# A run that grows past this has blown up.
SAFETY_ESCAPE = 1e7
# How close, relative to the state's size, a simulated run lands on a guard or a boundary.
SAFETY_EVENT_TOLERANCE = 1e-5
# Values of the inputs between which a simulated run chooses; each costs one evaluation.
SAFETY_INPUT_CHOICES = 14
# Suspects for each unsafe alternative, and in all: each may cost a rigorous integration.
SAFETY_SUSPECTS_PER_CASE = 4
SAFETY_SUSPECTS = 8
# Newton steps, starting runs and time steps of the shooting that aims at a small unsafe set.
SAFETY_SHOOTING_ROUNDS = 40
SAFETY_SHOOTING_RUNS = 4
SAFETY_SHOOTING_STEPS = 80

# Orders of Taylor's method: the first is quick, the second outlasts the wrapping of long runs.
SAFETY_TAYLOR_ORDERS = (18, 44)
# Halvings of a time interval on which a sign is unclear; a tangency never becomes clear.
SAFETY_HALVINGS = 12
# Derivatives that may vanish where a run leaves a boundary.
SAFETY_CONTACT_ORDER = 4
# Events that an enclosed run may pass, so that endless switching or jumping ends.
SAFETY_EVENTS = 600

# The largest Gram matrices: a barrier's takes seconds, a conclusion's and a sign's far less.
SAFETY_LARGEST_BARRIER_BLOCK = 66
SAFETY_LARGEST_BLOCK = 36
SAFETY_LARGEST_SIGN_BLOCK = 30
# With more facts than this, products of two facts would swamp a program.
SAFETY_FEW_FACTS = 6
# Rounds of removing unused directions from a singular program.
SAFETY_FACE_ROUNDS = 7
# Matrix entries that the semidefinite solver surely handles in a second: a quarter of the usual.
SAFETY_SOLVER_SPEED = 250_000
# Least eigenvalues above which rounding is tried, and below which a program is infeasible.
SAFETY_INTERIOR = 2e-8
SAFETY_INFEASIBLE = -2e-6
# The cases of one obligation; each is an identity of its own.
SAFETY_CASES = 32
# Candidates for a constant sign, and the size of a group that is proved together.
SAFETY_SIGNS = 40
SAFETY_SIGN_GROUP = 10
# Barrier degrees, and rates in units of the flow's speed, by how often they succeed.
SAFETY_BARRIER_DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 12)
SAFETY_BARRIER_RATES = (-1, 0, Fraction(-1, 8), -4, 1, Fraction(-1, 32))
# The estimated cost below which barriers are tried before the costlier algebra.
SAFETY_CHEAP_BARRIER = 12_000
# Room above the highest simulated value of an energy, as parts of its range, tightest first.
SAFETY_LEVEL_ROOM = (0.0, 0.01, 0.04, 0.12, 0.4)
# Templates for invariants with ghosts, and for energies; larger ones take seconds.
SAFETY_LARGEST_TEMPLATE = 1500
# The same without modular arithmetic, where one of a thousand monomials takes over a minute.
SAFETY_LARGEST_EXACT_TEMPLATE = 500
# The power of a polynomial that is looked for in the ideal of the initial equations.
SAFETY_HIGHEST_POWER = 4
# A barrier with at most this many terms is short enough to read, so its coefficients are rounded.
SAFETY_READABLE_TERMS = 15
# Processor seconds for dropping invariants that a proof can do without; it only helps a reader.
SAFETY_SHORTENING_SECONDS = 0.25
# Terms of a Lie series that may end; a position under constant jerk has four.
SAFETY_LIE_TERMS = 7
# Products of facts that one linear program may weigh.
SAFETY_PRODUCTS = 750

# Running

# Limits are checked, and the spinner turns, this often in seconds.
WORKER_TICK = 0.05
# The seconds that a stopped worker gets to finish a file that it is writing.
WORKER_GRACE = 2.0
# A spinner for shorter work would only flicker.
QUIET_SECONDS = 0.5
# A note lists names up to this many characters.
NOTE_LIST_WIDTH = 200
# A batch hands its executor this many models at a time, which bounds the memory that they hold.
BATCH_IN_FLIGHT = 512
# How long a Dask scheduler may take to answer before it counts as gone.
SCHEDULER_SECONDS = 10
