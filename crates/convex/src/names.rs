//! The names of Ottimo's convex methods.

macro_rules! methods {
    ($(#[doc = $description:literal] $method:ident = $name:literal,)+) => {
        /// One of Ottimo's convex methods, with its defaults. `ottimo_auto::solver` gives its solver.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Method {
            $(#[doc = $description] $method,)+
        }

        impl Method {
            /// Every method.
            pub const ALL: &[Self] = &[$(Self::$method),+];

            /// The name used in flags, messages and JSON, such as `primal-dual`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$method => $name,)+ }
            }

            /// One line on what it is for.
            pub fn description(self) -> &'static str {
                match self { $(Self::$method => $description.trim_start(),)+ }
            }
        }
    };
}

methods! {
    /// The methods that suit the instance, one after another
    Auto = "auto",
    /// The restarted primal-dual method: the fastest on large instances; not for assignment, models or --roots
    PrimalDual = "primal-dual",
    /// The proximal bundle method: the fastest to high accuracy on small instances
    Proximal = "proximal",
    /// A bundle method that learns curvature: the fewest calls on most functions
    VariableMetric = "variable-metric",
    /// The level method, which proves its gap
    Level = "level",
    /// Zeffiro's nonmonotone bundle method
    Nonmonotone = "nonmonotone",
    /// The bundle method with a box in place of the proximal term
    TrustRegion = "trust-region",
    /// Kelley's method, without a stabilizer: a baseline
    CuttingPlane = "cutting-plane",
    /// A subgradient method: cheap steps to three or four digits
    Subgradient = "subgradient",
    /// The same, set for the best primal estimate
    Volume = "volume",
}

impl Method {
    /// The method with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.name() == name)
    }
}

/// A part of a run that one method made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    method: Method,
    evaluations: u64,
}

impl Stage {
    /// The stage in which `method` made this many `evaluations`.
    pub fn new(method: Method, evaluations: u64) -> Self {
        Self { method, evaluations }
    }

    /// The method that ran.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The evaluations that it made.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }
}
