using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Model;

/// <summary>The families of <see cref="EventSizes"/>, as the setting size_law names them.</summary>
internal enum SizeLaw
{
    Gamma,
    Lognormal,
    Table,
}

/// <summary>How the size of an event varies, relative to the mean size. Every law has the mean 1.</summary>
public abstract class EventSizes
{
    private protected EventSizes()
    {
    }

    /// <summary>The standard deviation over the mean.</summary>
    public abstract double Cv { get; }

    internal abstract SizeLaw Law { get; }

    /// <summary>The size of the events that make the fourth cumulant. A solver has to resolve those, not the mean ones.</summary>
    internal virtual double TailSize => Moment(4) / Moment(3);

    /// <summary>Gamma-distributed sizes. A coefficient of variation of 0 makes all events equal.</summary>
    public static EventSizes Gamma(double cv) => new GammaSizes(cv);

    /// <summary>Sizes whose logarithm is Gaussian: more very large events than a gamma law of the same spread has.</summary>
    public static EventSizes Lognormal(double cv) => new LognormalSizes(cv);

    /// <summary>These sizes and no others, in any unit, scaled to a mean of 1. A size of 0 is a failure of release.</summary>
    /// <param name="sizes">None below zero.</param>
    /// <param name="weights">How often each occurs, on any scale. Default: equally often, as in a sample.</param>
    public static EventSizes Table(IReadOnlyList<double> sizes, IReadOnlyList<double>? weights = null) =>
        new TabulatedSizes(sizes, weights ?? [.. sizes.Select(_ => 1.0)]);

    /// <summary>The mean of a power of the size: 1 for orders 0 and 1, and 1 + cv^2 for order 2.</summary>
    public abstract double Moment(int order);

    /// <summary>The mean of exp(-z x size), for z of 0 or more.</summary>
    public double Laplace(double z) => 1 + LaplaceLessOne(Require.NotNegative(z, "argument of the Laplace transform"));

    /// <summary>Gamma and lognormal laws are equal if their spread is. A table equals only itself.</summary>
    public override bool Equals(object? obj) =>
        ReferenceEquals(this, obj)
            || (obj is EventSizes other && Law != SizeLaw.Table && Law == other.Law && Cv.Equals(other.Cv));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Law, Cv);

    /// <summary>Such as "gamma, CV 0.5".</summary>
    public override string ToString() => FormattableString.Invariant($"{Law.ToString().ToLowerInvariant()}, CV {Cv:G4}");

    /// <summary>A table has no spread to set, and gives way to a gamma law.</summary>
    internal static EventSizes Of(SizeLaw law, double cv) => law == SizeLaw.Lognormal ? Lognormal(cv) : Gamma(cv);

    /// <summary>Keeps the digits that 1 would swallow at small z, and carries on smoothly a little below z = 0.</summary>
    internal abstract double LaplaceLessOne(double z);

    internal abstract double Draw(RandomStream random);

    /// <summary>exp(-x) - 1.</summary>
    private protected static double DecayLessOne(double x) => -x * Exponentials.MeanDecay(x);
}
