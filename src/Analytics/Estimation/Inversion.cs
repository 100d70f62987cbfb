using System.Numerics;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>The ways of solving the membrane equation for the conductance.</summary>
internal enum InversionMethod
{
    /// <summary>The derivative of log|E - V| between samples, which recording noise does not bias.</summary>
    Midpoint,

    /// <summary>Brigham and Destexhe's (2015) forward difference. Noise biases it by -tau sigma^2 / (dt (E - V)^2).</summary>
    Paper,
}

/// <summary>Solves tau dV/dt = E_l + I/g_l - V + (E - V) Q between samples for Q, the conductance over the leak.</summary>
internal readonly record struct Inversion(Membrane Membrane, double ReversalMv, double StepMs, InversionMethod Method)
{
    /// <summary>Nearer to the reversal potential than this, a conductance barely moves Vm and cannot be recovered.</summary>
    public const float LeastDrivingForceMv = 2;

    // Up to this relative change of the driving force, three terms of atanh are exact in single precision.
    private const float SeriesLimit = 0.06f;

    // Within the series limit, two driving forces that add up to this are each above the least.
    private const float LeastSumOfForcesMv = 2.2f * LeastDrivingForceMv;

    /// <summary>Writes one value per interval; NaN where a sample is missing or too near the reversal potential.</summary>
    /// <param name="voltageMv">Successive samples.</param>
    /// <param name="currentPa">One value, or one from each sample on.</param>
    /// <param name="conductance">Receives Q.</param>
    public void Run(ReadOnlySpan<float> voltageMv, ReadOnlySpan<float> currentPa, Span<float> conductance)
    {
        for (int done = 0; done < conductance.Length;)
        {
            int from = Method == InversionMethod.Midpoint ? RunVectors(voltageMv, currentPa, conductance, done) : done;
            done = Math.Min(from + Vector<float>.Count, conductance.Length);
            RunPlain(voltageMv, currentPa, conductance, from, done);
        }
    }

    public void RunPlain(ReadOnlySpan<float> voltageMv, ReadOnlySpan<float> currentPa, Span<float> conductance, int from, int to)
    {
        double rate = Membrane.TimeConstantMs / StepMs;
        for (int i = from; i < to; i++)
        {
            double before = ReversalMv - voltageMv[i];
            double after = ReversalMv - voltageMv[i + 1];
            bool usable = before * after > 0 && Math.Min(Math.Abs(before), Math.Abs(after)) >= LeastDrivingForceMv;
            if (!usable)
            {
                conductance[i] = float.NaN;
                continue;
            }

            double injectedMv = currentPa[currentPa.Length == 1 ? 0 : i] / Membrane.LeakConductanceNs;
            double restingForce = ReversalMv - Membrane.RestingPotentialMv - injectedMv;
            conductance[i] = Method == InversionMethod.Paper
                ? (float)((rate * (before - after) + restingForce) / before - 1)
                : (float)(rate * Math.Log(before / after) + 2 * restingForce / (before + after) - 1);
        }
    }

    /// <summary>Uses log(a/b) = 2 atanh((a - b)/(a + b)), so that one division serves both terms, with no logarithm.</summary>
    /// <returns>Where it stopped, at the last whole vector or at one that the series does not hold for.</returns>
    private int RunVectors(ReadOnlySpan<float> voltageMv, ReadOnlySpan<float> currentPa, Span<float> conductance, int from)
    {
        var reversal = new Vector<float>((float)ReversalMv);
        var rest = new Vector<float>((float)(ReversalMv - Membrane.RestingPotentialMv));
        float rate = (float)(Membrane.TimeConstantMs / StepMs);
        float resistance = (float)(1 / Membrane.LeakConductanceNs);
        Span<Vector<float>> results = MemoryMarshal.Cast<float, Vector<float>>(conductance[from..]);
        ReadOnlySpan<Vector<float>> firsts = MemoryMarshal.Cast<float, Vector<float>>(voltageMv[from..])[..results.Length];
        ReadOnlySpan<Vector<float>> seconds = MemoryMarshal.Cast<float, Vector<float>>(voltageMv[(from + 1)..])[..results.Length];
        ReadOnlySpan<Vector<float>> currents =
            currentPa.Length == 1 ? [] : MemoryMarshal.Cast<float, Vector<float>>(currentPa[from..]);
        Vector<float> steady = new(currentPa[0]);
        int i = 0;
        for (; i < results.Length; i++)
        {
            Vector<float> first = firsts[i], second = seconds[i];
            Vector<float> forces = reversal - first + (reversal - second);
            Vector<float> inverse = Vector<float>.One / forces;
            Vector<float> z = (second - first) * inverse;
            Vector<float> square = z * z;
            if ((Vector.GreaterThan(square, new Vector<float>(SeriesLimit * SeriesLimit))
                | Vector.LessThan(Vector.Abs(forces), new Vector<float>(LeastSumOfForcesMv))) != Vector<int>.Zero)
            {
                break;
            }

            Vector<float> current = currents.IsEmpty ? steady : currents[i];
            Vector<float> atanh = z + z * square * (new Vector<float>(1f / 3) + square * 0.2f);
            results[i] = 2 * (rate * atanh + (rest - resistance * current) * inverse) - Vector<float>.One;
        }

        return from + i * Vector<float>.Count;
    }
}
