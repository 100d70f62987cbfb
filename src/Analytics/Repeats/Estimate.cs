namespace RecordingPipeline.Analytics.Repeats;

/// <summary>A value with the ends of its 95% interval, which are NaN if there is none.</summary>
internal readonly record struct Estimate(double Value, double Low, double High)
{
    public static Estimate Unknown => new(double.NaN, double.NaN, double.NaN);

    public static Estimate About(double value, double halfWidth) => new(value, value - halfWidth, value + halfWidth);

    /// <summary>With an independent error added, given as its 95% half-width.</summary>
    public Estimate Widened(double halfWidth) => Widened(halfWidth, halfWidth);

    /// <summary>Times a factor that is itself uncertain, by this 95% half-width of its logarithm.</summary>
    public Estimate Times(double factor, double logHalfWidth = 0)
    {
        var scaled = new Estimate(Value * factor, Low * factor, High * factor);
        double less = Math.Abs(scaled.Value) * (1 - Math.Exp(-logHalfWidth));
        double more = Math.Abs(scaled.Value) * (Math.Exp(logHalfWidth) - 1);
        return Value >= 0 ? scaled.Widened(less, more) : scaled.Widened(more, less);
    }

    public Estimate Plus(double shift) => new(Value + shift, Low + shift, High + shift);

    public Estimate NotBelowZero() => new(Math.Max(0, Value), Math.Max(0, Low), Math.Max(0, High));

    // Errors add in quadrature on each side by itself (Zou and Donner's method of variance estimates recovery).
    private Estimate Widened(double below, double above) =>
        new(Value, Value - double.Hypot(Value - Low, below), Value + double.Hypot(High - Value, above));
}
