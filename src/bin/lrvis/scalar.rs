//! The options that choose one number of a field.

use lrvis::Scalar;

#[derive(Clone, Copy, clap::ValueEnum)]
enum TensorName {
    VonMises,
    Trace,
    /// The greatest principal value.
    #[value(name = "principal-1")]
    Principal1,
    /// The middle one.
    #[value(name = "principal-2")]
    Principal2,
    /// The least.
    #[value(name = "principal-3")]
    Principal3,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DerivedName {
    /// The magnitude of the curl.
    Vorticity,
    Divergence,
    #[value(alias = "q")]
    QCriterion,
}

#[derive(clap::Args)]
pub struct ScalarChoice {
    /// Take one component, from 0 [default: the magnitude].
    #[arg(long, value_name = "K")]
    component: Option<usize>,
    /// Take this of a tensor: six components xx,yy,zz,xy,yz,xz, or nine row by row.
    #[arg(long, value_name = "NAME", conflicts_with = "component")]
    tensor: Option<TensorName>,
    /// Take this of the gradient of a velocity.
    #[arg(long, value_name = "NAME", conflicts_with_all = ["component", "tensor"])]
    derived: Option<DerivedName>,
}

impl ScalarChoice {
    pub fn chosen(&self) -> Scalar {
        match self.tensor {
            Some(TensorName::VonMises) => Scalar::VonMises,
            Some(TensorName::Trace) => Scalar::Trace,
            Some(TensorName::Principal1) => Scalar::GreatestPrincipal,
            Some(TensorName::Principal2) => Scalar::MiddlePrincipal,
            Some(TensorName::Principal3) => Scalar::LeastPrincipal,
            None => match self.derived {
                Some(DerivedName::Vorticity) => Scalar::Vorticity,
                Some(DerivedName::Divergence) => Scalar::Divergence,
                Some(DerivedName::QCriterion) => Scalar::QCriterion,
                None => self.component.map_or(Scalar::Magnitude, Scalar::Component),
            },
        }
    }
}
