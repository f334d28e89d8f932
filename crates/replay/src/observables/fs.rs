//! The self-intermediate scattering function F_s (Eq. 22).

use super::Observable;

pub(super) const OBSERVABLE: Observable =
    Observable::mean("fs", "self-intermediate scattering, the mean of J₀(k|u|)", |snapshot, out| {
        let fields = snapshot.fields();
        out.push(facil_elastic::self_scattering(&fields.ux, &fields.uy, snapshot.scene.view.wavenumber));
    });
