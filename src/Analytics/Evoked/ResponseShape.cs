namespace RecordingPipeline.Analytics.Evoked;

/// <summary>
/// The time course of a postsynaptic potential, of peak 1: (1 - exp(-u/rise))^power (exp(-u/decay) + early exp(-4u/decay)), where
/// u is the time since the onset. The power rounds the foot, as dendrites do. The early term is charge that spreads from the
/// soma.
/// </summary>
internal sealed class ResponseShape
{
    /// <summary>Faster decays than this belong to the electrode, not to a membrane.</summary>
    public const double FastestDecayMs = 3;

    private readonly double onsetMs, riseMs, power, early, scale = 1;

    /// <param name="parameters">The onset in ms, the logarithms of rise, power and decay, and the early share.</param>
    public ResponseShape(double[] parameters)
    {
        Parameters = parameters;
        (onsetMs, riseMs, power) = (parameters[0], Math.Exp(parameters[1]), Math.Exp(parameters[2]));
        (DecayMs, early) = (Math.Exp(parameters[3]), parameters[4]);
        PeakMs = Bisect(onsetMs, onsetMs + 5 * DecayMs, time => At(time + 1e-6) > At(time));
        scale = 1 / At(PeakMs);
    }

    public double[] Parameters { get; }

    public double DecayMs { get; }

    /// <summary>From the stimulus, as are all times here.</summary>
    public double PeakMs { get; }

    /// <summary>When 5% of the peak is reached. The onset itself trades against the power, and is poorly defined.</summary>
    public double LatencyMs => RisesTo(0.05);

    public double Rise20To80Ms => RisesTo(0.8) - RisesTo(0.2);

    public double HalfWidthMs => Bisect(PeakMs, PeakMs + 5 * DecayMs, time => At(time) > 0.5) - RisesTo(0.5);

    public static ResponseShape Plain(double onsetMs, double riseMs, double decayMs) =>
        new([onsetMs, Math.Log(riseMs), Math.Log(1.5), Math.Log(decayMs), 0]);

    public static Marquardt Bounds(double earliestMs, double latestMs) => new(
        [earliestMs, Math.Log(0.15), 0, Math.Log(FastestDecayMs), -0.7], [latestMs, Math.Log(40), Math.Log(6), Math.Log(300), 2]);

    public double At(double timeMs)
    {
        double u = timeMs - onsetMs;
        if (u <= 0)
        {
            return 0;
        }

        double slow = Math.Exp(-u / DecayMs), risen = u > 20 * riseMs ? 1 : Math.Pow(1 - Math.Exp(-u / riseMs), power);
        return scale * risen * slow * (1 + early * slow * slow * slow);
    }

    private double RisesTo(double share) => Bisect(onsetMs, PeakMs, time => At(time) < share);

    private static double Bisect(double low, double high, Func<double, bool> isBefore)
    {
        while (high - low > 1e-6)
        {
            double middle = (low + high) / 2;
            (low, high) = isBefore(middle) ? (middle, high) : (low, middle);
        }

        return high;
    }
}
