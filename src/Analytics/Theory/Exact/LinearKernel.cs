using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// One state variable of a kernel, described by its dual variable s, which obeys ds/dt = Coupling . s + Drive u.
/// </summary>
/// <param name="CouplingPerMs">Its row of the matrix A.</param>
/// <param name="Drive">Its share c in the conductance.</param>
/// <param name="Jump">What an event of unit size adds to it, b.</param>
/// <param name="LowMs">The least s that an input u between 0 and 1 can reach.</param>
/// <param name="HighMs">The greatest.</param>
/// <param name="SpeedPerMs">The most that one degree in s adds to the fastest decay.</param>
/// <param name="Weight">At most 1; how much a degree in s matters beside one in the leading variable.</param>
internal sealed record KernelState(
    double[] CouplingPerMs, double Drive, double Jump, double LowMs, double HighMs, double SpeedPerMs, double Weight = 1);

/// <summary>A kernel as the response b . exp(A (t - delay)) c of a small linear system.</summary>
/// <param name="Misfit">0 unless the kernel is a table; see <see cref="KernelReduction"/>.</param>
internal sealed record LinearKernel(IReadOnlyList<KernelState> States, double DelayMs = 0, double Misfit = 0)
{
    /// <param name="mayDelay">A delay shifts the rate, which types that share events cannot each do by their own amount.</param>
    public static LinearKernel Of(Kernel kernel, double tolerance, bool mayDelay = true)
    {
        double d = kernel.DecayMs, r = kernel.RiseMs;
        return kernel.Rows is { } table ? KernelReduction.Fit(table, tolerance, mayDelay).StretchedBy(d)
            : r == 0 ? new([new([-1 / d], 1, 1, 0, d, 1 / d)])
            : new([new([-1 / d, 0], 1, 0, 0, d, 1 / d), new([1 / r, -1 / r], 0, 1, 0, d, 1 / r)]);
    }

    private LinearKernel StretchedBy(double factor) => new(
        [.. States.Select(state => state with
        {
            CouplingPerMs = [.. state.CouplingPerMs.Select(rate => rate / factor)],
            LowMs = state.LowMs * factor,
            HighMs = state.HighMs * factor,
            SpeedPerMs = state.SpeedPerMs / factor,
        })],
        DelayMs * factor,
        Misfit);
}
