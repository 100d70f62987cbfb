namespace RecordingPipeline.Analytics.Simulation;

/// <summary>What a stream's numbers are for. Stream j of a model draws from Events + j.</summary>
internal enum Draws
{
    Gain,
    Noise,
    Hum,
    Baseline,
    Spikes,
    Events,
}

/// <summary>
/// SplitMix64 (Steele, Lea and Flood 2014), started from a hash of seed, trial and purpose. The generators of the runtime and of
/// Math.NET take 32-bit seeds, which would collide among a million trials, and take longer to start than a short trial runs.
/// </summary>
internal sealed class RandomStream(long seed, long trial, Draws purpose)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong state = Mix(Mix(Mix((ulong)seed + Increment) + (ulong)trial) + (ulong)purpose);
    private double? spareNormal;

    /// <summary>Uniform, and neither 0 nor 1.</summary>
    public double NextDouble() => ((long)(Mix(state += Increment) >> 12) + 0.5) * (1.0 / (1L << 52));

    public double NextExponential() => -Math.Log(NextDouble());

    /// <summary>Marsaglia's polar method, which yields two at a time.</summary>
    public double NextNormal()
    {
        if (spareNormal is double spare)
        {
            spareNormal = null;
            return spare;
        }

        while (true)
        {
            double x = 2 * NextDouble() - 1, y = 2 * NextDouble() - 1, square = x * x + y * y;
            if (square < 1)
            {
                double scale = Math.Sqrt(-2 * Math.Log(square) / square);
                spareNormal = y * scale;
                return x * scale;
            }
        }
    }

    /// <summary>A gamma variate of mean 1.</summary>
    public double NextFactor(double cv) => cv < 1e-6 ? 1 : NextGamma(1 / (cv * cv)) * cv * cv;

    // Marsaglia and Tsang (2000).
    private double NextGamma(double shape)
    {
        if (shape < 1)
        {
            return NextGamma(shape + 1) * Math.Pow(NextDouble(), 1 / shape);
        }

        double d = shape - 1.0 / 3;
        while (true)
        {
            double x = NextNormal(), root = 1 + x / Math.Sqrt(9 * d), v = root * root * root;
            if (v > 0 && -NextExponential() < x * x / 2 + d * (1 - v + Math.Log(v)))
            {
                return d * v;
            }
        }
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
