using System.Numerics;

namespace RecordingPipeline.Analytics.Model;

/// <summary>The families of synaptic time course.</summary>
public enum KernelShape
{
    /// <summary>exp(-t/d).</summary>
    Exponential,

    /// <summary>(t/d) exp(-t/d).</summary>
    Alpha,

    /// <summary>d/(d-r) (exp(-t/d) - exp(-t/r)).</summary>
    Biexponential,

    /// <summary>Measured, and linear between rows.</summary>
    Table,
}

/// <summary>The time course of one event of unit quantal size. Its area is <see cref="DecayMs"/> for every shape.</summary>
public sealed class Kernel
{
    private Kernel(KernelShape shape, double riseMs, double decayMs, KernelTable? rows = null)
    {
        Shape = shape;
        DecayMs = Require.Positive(decayMs, "kernel's decay in ms");
        RiseMs = riseMs;
        Rows = rows;
    }

    /// <summary>The family.</summary>
    public KernelShape Shape { get; }

    /// <summary>0 for an exponential, the decay time for an alpha kernel, and the time to the peak for a table.</summary>
    public double RiseMs { get; }

    /// <summary>The decay time constant, which is also the area. For a table, its area at a peak of 1.</summary>
    public double DecayMs { get; }

    /// <summary>The largest value: 1 for an exponential or a table, 1/e for an alpha kernel.</summary>
    public double Peak => RiseMs == 0 || Rows is not null ? 1
        : At(DecayMs - RiseMs < 1e-6 * DecayMs ? DecayMs : RiseMs * DecayMs / (DecayMs - RiseMs) * Math.Log(DecayMs / RiseMs));

    /// <summary>Null unless the shape is a table.</summary>
    internal KernelTable? Rows { get; }

    /// <summary>The time after which less than 1e-9 of the area is left.</summary>
    internal double LengthMs => (Rows?.End ?? 24) * DecayMs;

    /// <summary>An instant rise and an exponential decay.</summary>
    public static Kernel Exponential(double decayMs) => new(KernelShape.Exponential, 0, decayMs);

    /// <summary>Equal rise and decay times.</summary>
    public static Kernel Alpha(double decayMs) => new(KernelShape.Alpha, decayMs, decayMs);

    /// <summary>A difference of two exponentials. The rise is no longer than the decay.</summary>
    public static Kernel Biexponential(double riseMs, double decayMs) =>
        Require.Positive(riseMs, "kernel's rise in ms") > decayMs
            ? throw new AnalysisException("The kernel's rise is longer than its decay.", "Exchange the two.")
            : new(KernelShape.Biexponential, riseMs, decayMs);

    /// <summary>A measured time course, linear between rows and zero outside them. It is scaled to a peak of 1.</summary>
    public static Kernel Table(IReadOnlyList<double> timesMs, IReadOnlyList<double> values)
    {
        var rows = new KernelTable(timesMs, values);
        return new(KernelShape.Table, rows.TimeToPeak * rows.AreaMs, rows.AreaMs, rows);
    }

    /// <summary>The same shape stretched in time, rise included, to another decay.</summary>
    internal Kernel StretchedTo(double decayMs) => new(Shape, RiseMs / DecayMs * decayMs, decayMs, Rows);

    /// <summary>The value at a time after the event; 0 before it.</summary>
    public double At(double timeMs) =>
        timeMs < 0 ? 0
        : Rows is not null ? Rows.At(timeMs / DecayMs)
        : RiseMs == 0 ? Math.Exp(-timeMs / DecayMs)
        : timeMs / RiseMs * Math.Exp(-timeMs / DecayMs) * Exponentials.MeanDecay(timeMs / RiseMs - timeMs / DecayMs);

    /// <summary>The integral from the event to a time after it.</summary>
    internal double AreaUntil(double timeMs) =>
        timeMs <= 0 ? 0
        : Rows is not null ? DecayMs * Rows.AreaUntil(timeMs / DecayMs)
        : timeMs * Exponentials.MeanDecay(timeMs / DecayMs) - (RiseMs == 0 ? 0 : RiseMs * At(timeMs));

    /// <summary>The Fourier transform divided by the area, so 1 at frequency 0. The argument is in radians per ms.</summary>
    internal Complex Transfer(double omega) =>
        Rows?.Transfer(omega * DecayMs) ?? 1 / (new Complex(1, omega * DecayMs) * new Complex(1, omega * RiseMs));

    /// <summary>The squared magnitude of <see cref="Transfer"/>.</summary>
    internal double PowerGain(double omega) => Rows is null
        ? 1 / ((1 + omega * omega * DecayMs * DecayMs) * (1 + omega * omega * RiseMs * RiseMs))
        : Numerics.RealFft.Power(Transfer(omega));
}
