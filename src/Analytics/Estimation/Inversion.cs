using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
        var series = new Series(this);
        for (int from = 0; (from = series.RunWhole(voltageMv, currentPa, conductance, from)) < conductance.Length;)
        {
            Vector<float> current = currentPa.Length == 1 ? new(currentPa[0]) : Lanes.Load(currentPa, from);
            var (values, beyond) = series.Of(Lanes.Load(voltageMv, from), Lanes.Load(voltageMv, from + 1), current);
            Lanes.Store(values, conductance, from);
            for (int lane = 0; lane < Vector<float>.Count && from < conductance.Length; lane++, from++)
            {
                if (beyond[lane] != 0)
                {
                    RunPlain(voltageMv, currentPa, conductance, from, from + 1);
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
    private readonly struct Series(Inversion inversion)
    {
        private readonly Vector<float> reversal = new((float)inversion.ReversalMv);
        private readonly Vector<float> rest = new((float)(inversion.ReversalMv - inversion.Membrane.RestingPotentialMv));
        private readonly Vector<float> rate = new((float)(inversion.Membrane.TimeConstantMs / inversion.StepMs));
        private readonly Vector<float> resistance = new((float)(1 / inversion.Membrane.LeakConductanceNs));

        /// <summary>Returns the start of the first vector that is not full, or that the series does not hold for.</summary>
        public int RunWhole(ReadOnlySpan<float> voltageMv, ReadOnlySpan<float> currentPa, Span<float> conductance, int from)
        {
            // The loop calls nothing, so its vectors stay in registers.
            Series local = this;
            int length = conductance.Length;
            ref readonly float voltage = ref voltageMv[..(length + 1)][0];
            ref readonly float current = ref currentPa[..(currentPa.Length == 1 ? 1 : Math.Max(length, 1))][0];
            ref float result = ref MemoryMarshal.GetReference(conductance);
            Vector<float> steady = new(current);
            for (; from <= length - Vector<float>.Count; from += Vector<float>.Count)
            {
                Lanes.FetchAhead(in voltageMv[from]);
                var (values, beyond) = local.Of(
                    Vector.LoadUnsafe(in voltage, (nuint)from),
                    Vector.LoadUnsafe(in voltage, (nuint)from + 1),
                    currentPa.Length == 1 ? steady : Vector.LoadUnsafe(in current, (nuint)from));
                if (beyond != Vector<int>.Zero)
                {
                    break;
                }

                values.StoreUnsafe(ref result, (nuint)from);
            }

            return from;
        }

        /// <returns>Q, and the lanes that the series does not hold for.</returns>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Vector<float> Values, Vector<int> Beyond) Of(Vector<float> first, Vector<float> second, Vector<float> current)
        {
            Vector<float> forces = reversal - first + (reversal - second);
            Vector<float> inverse = Vector<float>.One / forces;
            Vector<float> z = (second - first) * inverse;
            Vector<float> square = z * z;
            Vector<float> atanh = z + z * square * (new Vector<float>(1f / 3) + square * 0.2f);
            Vector<int> beyond = Vector.GreaterThan(square, new Vector<float>(SeriesLimit * SeriesLimit))
                | Vector.LessThan(Vector.Abs(forces), new Vector<float>(LeastSumOfForcesMv));
            return (2 * (rate * atanh + (rest - resistance * current) * inverse) - Vector<float>.One, beyond);
        }
    }
}
