using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>
/// What differs between the trials of one current, in a quantity that is linear in the synaptic events, so that Campbell's
/// theorem gives its cumulants exactly: the inverted conductance Q for one synapse type, and the synaptic drive in mV for two.
/// </summary>
internal sealed class Fluctuations
{
    private Fluctuations(float[][] series, float[][][] exposures)
    {
        Exposures = exposures;
        Levels = Array.ConvertAll(series, MeanOfPresent);
        int length = series[0].Length;
        var means = new float[length];
        Counts = new float[length];
        foreach (float[] trial in series)
        {
            Rows.AddPresent<float>(trial, means, Counts);
        }

        TensorPrimitives.Divide(means, Counts, means);

        // Bessel's correction, time by time, since masks leave different numbers of trials.
        float[] bessel = Array.ConvertAll(Counts, count => count < 2 ? float.NaN : MathF.Sqrt(count / (count - 1)));
        Residuals = Array.ConvertAll(series, trial =>
        {
            float[] residuals = GC.AllocateUninitializedArray<float>(length);
            TensorPrimitives.Subtract(trial, means, residuals);
            TensorPrimitives.Multiply(residuals, bessel, residuals);
            return residuals;
        });
    }

    /// <summary>Per trial, the difference from the mean of all, scaled up to one trial's variance. NaN where masked.</summary>
    public float[][] Residuals { get; }

    /// <summary>Per synapse and trial, what the variance of its shot noise is proportional to: Q, or Q (E - V)^2.</summary>
    /// <remarks>It is an exposure in the sense of Poisson regression: the known factor of an expected count.</remarks>
    public float[][][] Exposures { get; }

    /// <summary>Per trial, the mean over time of the quantity itself.</summary>
    public double[] Levels { get; }

    /// <summary>The trials that have a value at each time.</summary>
    public float[] Counts { get; }

    /// <summary>Noise e on Vm enters as a e' + b e. This is the mean of a^2.</summary>
    public double SlopeGain { get; private init; }

    /// <summary>The mean of b^2.</summary>
    public double LevelGain { get; private init; }

    /// <summary>Per trial, the mean of E - V for the first synapse type.</summary>
    public double[] DrivingForcesMv { get; private init; } = [];

    /// <summary>The mean number of trials, over the times that have at least two.</summary>
    public double MeanTrialCount() => Counts.Where(count => count >= 2).Average();

    public static Fluctuations OfConductance(CoarseTrial[] trials, double stepMs, NeuronModel model)
    {
        double reversalMv = model.Synapses[0].ReversalPotentialMv;
        var inversion = new Inversion(model.Membrane, reversalMv, stepMs, InversionMethod.Midpoint);
        float[][] conductances = Array.ConvertAll(trials, trial =>
        {
            float[] values = GC.AllocateUninitializedArray<float>(trial.VoltageMv.Length - 1);
            inversion.Run(trial.VoltageMv, trial.CurrentPa, values);
            return values;
        });

        var (slopeGain, levelGain) = InversionGains(trials, conductances, model.Membrane, reversalMv);
        return new Fluctuations(conductances, [conductances])
        {
            SlopeGain = slopeGain,
            LevelGain = levelGain,
            DrivingForcesMv = Array.ConvertAll(trials, trial => reversalMv - MeanOfPresent(trial.VoltageMv)),
        };
    }

    /// <summary>The drive that is left when the mean conductances have been accounted for: the sum of dQ_j (E_j - V).</summary>
    public static Fluctuations OfDrive(
        CoarseTrial[] trials, TimeGrid times, NeuronModel model, IReadOnlyList<Curve> conductancesNs)
    {
        Membrane membrane = model.Membrane;
        var between = new TimeGrid(times.StartMs + times.StepMs / 2, times.StepMs, times.Count - 1);
        double[][] mean = [.. conductancesNs.Select(curve => curve.Scaled(1 / membrane.LeakConductanceNs).LinearOn(between))];
        float[][] drives = Array.ConvertAll(trials, _ => new float[between.Count]);
        float[][][] exposures = Array.ConvertAll(mean, _ => Array.ConvertAll(trials, _ => new float[between.Count]));
        for (int i = 0; i < trials.Length; i++)
        {
            var (v, currentPa) = trials[i];
            for (int t = 0; t < between.Count; t++)
            {
                double middle = (v[t] + v[t + 1]) / 2.0;
                double charging = membrane.TimeConstantMs * (v[t + 1] - v[t]) / times.StepMs;
                double injected = CurrentAt(currentPa, t) / membrane.LeakConductanceNs;
                double drive = charging + middle - membrane.RestingPotentialMv - injected;
                for (int j = 0; j < mean.Length; j++)
                {
                    double force = model.Synapses[j].ReversalPotentialMv - middle;
                    drive -= mean[j][t] * force;
                    exposures[j][i][t] = (float)(mean[j][t] * force * force);
                }

                drives[i][t] = (float)drive;
            }
        }

        return new Fluctuations(drives, exposures)
        {
            SlopeGain = Math.Pow(membrane.TimeConstantMs, 2),
            LevelGain = Enumerable.Range(0, between.Count).Average(t => Math.Pow(1 + mean.Sum(q => q[t]), 2)),
            DrivingForcesMv = Array.ConvertAll(trials, _ => 1.0),
        };
    }

    private static (double Slope, double Level) InversionGains(
        CoarseTrial[] trials, float[][] conductances, Membrane membrane, double reversalMv)
    {
        // The gains vary little, so a thinned sample of times is enough.
        const int Thinning = 7;
        double inverseSquares = 0;
        double levelSquares = 0;
        int count = 0;
        for (int i = 0; i < trials.Length; i++)
        {
            for (int t = i % Thinning; t < conductances[i].Length; t += Thinning)
            {
                if (float.IsNaN(conductances[i][t]))
                {
                    continue;
                }

                double inverse = 1 / (reversalMv - trials[i].VoltageMv[t]);
                double injectedMv = CurrentAt(trials[i].CurrentPa, t) / membrane.LeakConductanceNs;
                double level = (reversalMv - membrane.RestingPotentialMv - injectedMv) * inverse * inverse;
                inverseSquares += inverse * inverse;
                levelSquares += level * level;
                count++;
            }
        }

        count = Math.Max(count, 1);
        return (Math.Pow(membrane.TimeConstantMs, 2) * inverseSquares / count, levelSquares / count);
    }

    private static double CurrentAt(float[] currentPa, int t) => currentPa[currentPa.Length == 1 ? 0 : t];

    private static double MeanOfPresent(float[] values) => Cleaning.Samples.Mean(values);
}
