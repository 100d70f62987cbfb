namespace RecordingPipeline.Analytics.Numerics;

/// <summary>A positive quantity with the standard error of its logarithm. Products take the errors as independent.</summary>
internal readonly record struct LogEstimate(double Value, double LogSd = 0)
{
    /// <summary>Of the 95% interval of the logarithm.</summary>
    public double HalfWidth => Tails.Normal95 * LogSd;

    public double Low => Value / Math.Exp(HalfWidth);

    public double High => Value * Math.Exp(HalfWidth);

    public static LogEstimate operator *(LogEstimate a, LogEstimate b) => new(a.Value * b.Value, double.Hypot(a.LogSd, b.LogSd));

    public static LogEstimate operator /(LogEstimate a, LogEstimate b) => new(a.Value / b.Value, double.Hypot(a.LogSd, b.LogSd));

    public static LogEstimate operator *(LogEstimate a, double factor) => a with { Value = a.Value * factor };

    /// <summary>From a 95% interval, by its further end. A low end of 0 or less counts as far as the high one.</summary>
    public static LogEstimate Within(double value, double low, double high) =>
        new(value, Math.Log(Math.Max(high / value, low > 0 ? value / low : 1)) / Tails.Normal95);

    public LogEstimate Widened(double logSd) => this with { LogSd = double.Hypot(LogSd, logSd) };

    /// <summary>How many standard errors it lies above another, independent estimate.</summary>
    public double DepartureFrom(LogEstimate other) => Math.Log(Value / other.Value) / double.Hypot(LogSd, other.LogSd);

    /// <summary>The mean of two independent estimates, weighted by their precision.</summary>
    public LogEstimate CombinedWith(LogEstimate other)
    {
        double weight = 1 / (1 + Math.Pow(other.LogSd / LogSd, 2));
        return new(Value * Math.Pow(other.Value / Value, weight), 1 / double.Hypot(1 / LogSd, 1 / other.LogSd));
    }
}
