namespace RecordingPipeline.Analytics.Numerics;

/// <summary>A value with its 95% interval. An end that the data leave open is NaN.</summary>
internal readonly record struct Bounded(double Value, double Low, double High)
{
    public static Bounded Unknown => new(double.NaN, double.NaN, double.NaN);

    public bool IsClosed => double.IsFinite(Low) && double.IsFinite(High);

    public double? KnownLow => double.IsFinite(Low) ? Low : null;

    public double? KnownHigh => double.IsFinite(High) ? High : null;

    public static Bounded About(double value, double halfWidth) => new(value, value - halfWidth, value + halfWidth);

    public static Bounded OfLogarithm(double log, double halfWidth) =>
        new(Math.Exp(log), Math.Exp(log - halfWidth), Math.Exp(log + halfWidth));

    public bool Covers(double truth) => !(truth < Low) && !(truth > High);

    /// <summary>Under a function that keeps or reverses the order.</summary>
    public Bounded Map(Func<double, double> function) => function(Low) > function(High)
        ? new(function(Value), function(High), function(Low))
        : new(function(Value), function(Low), function(High));

    /// <summary>With an independent error added, given as its 95% half-width.</summary>
    public Bounded Widened(double halfWidth) => Widened(halfWidth, halfWidth);

    public Bounded Times(double factor) => new(Value * factor, Low * factor, High * factor);

    /// <summary>Times a factor that is itself uncertain, by this 95% half-width of its logarithm.</summary>
    public Bounded Times(double factor, double logHalfWidth)
    {
        Bounded scaled = Times(factor);
        double less = Math.Abs(scaled.Value) * (1 - Math.Exp(-logHalfWidth));
        double more = Math.Abs(scaled.Value) * (Math.Exp(logHalfWidth) - 1);
        return Value >= 0 ? scaled.Widened(less, more) : scaled.Widened(more, less);
    }

    public Bounded Plus(double shift) => new(Value + shift, Low + shift, High + shift);

    public Bounded NotBelowZero() => new(Math.Max(0, Value), Math.Max(0, Low), Math.Max(0, High));

    // Errors add in quadrature on each side by itself (Zou and Donner's method of variance estimates recovery).
    private Bounded Widened(double below, double above) =>
        new(Value, Value - double.Hypot(Value - Low, below), Value + double.Hypot(High - Value, above));
}
