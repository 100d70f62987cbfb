using System.Numerics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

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
        if (Method != InversionMethod.Midpoint)
        {
            RunPlain(voltageMv, currentPa, conductance, 0, conductance.Length);
            return;
        }

        // Each interval gets the series if it holds there, whatever its neighbours get, so the width of a vector does not matter.
        for (int from = 0; from < conductance.Length; from += Vector<float>.Count)
        {
            (from, Vector<int> beyond) = RunSeries(voltageMv, currentPa, conductance, from);
            for (int i = from; i < Math.Min(from + Vector<float>.Count, conductance.Length); i++)
            {
                if (beyond[i - from] != 0)
                {
                    RunPlain(voltageMv, currentPa, conductance, i, i + 1);
                }
            }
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
    /// <returns>Where it stopped, and the lanes of the vector there that the series does not hold for.</returns>
    private (int At, Vector<int> Beyond) RunSeries(
        ReadOnlySpan<float> voltageMv, ReadOnlySpan<float> currentPa, Span<float> conductance, int from)
    {
        var reversal = new Vector<float>((float)ReversalMv);
        var rest = new Vector<float>((float)(ReversalMv - Membrane.RestingPotentialMv));
        float rate = (float)(Membrane.TimeConstantMs / StepMs);
        float resistance = (float)(1 / Membrane.LeakConductanceNs);
        Vector<float> steady = new(currentPa[0]);
        for (int i = from; i < conductance.Length; i += Vector<float>.Count)
        {
            Vector<float> first = Lanes.Load(voltageMv, i), second = Lanes.Load(voltageMv, i + 1);
            Vector<float> forces = reversal - first + (reversal - second);
            Vector<float> inverse = Vector<float>.One / forces;
            Vector<float> z = (second - first) * inverse;
            Vector<float> square = z * z;
            Vector<float> current = currentPa.Length == 1 ? steady : Lanes.Load(currentPa, i);
            Vector<float> atanh = z + z * square * (new Vector<float>(1f / 3) + square * 0.2f);
            Lanes.Store(2 * (rate * atanh + (rest - resistance * current) * inverse) - Vector<float>.One, conductance, i);
            Vector<int> beyond = Vector.GreaterThan(square, new Vector<float>(SeriesLimit * SeriesLimit))
                | Vector.LessThan(Vector.Abs(forces), new Vector<float>(LeastSumOfForcesMv));
            if (beyond != Vector<int>.Zero)
            {
                return (i, beyond);
            }
        }

        return (conductance.Length, Vector<int>.Zero);
    }
}
