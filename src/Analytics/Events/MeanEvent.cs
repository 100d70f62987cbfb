using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events;

/// <summary>The average of the events found, each aligned at its onset and freed from its neighbours.</summary>
/// <param name="Times">From the onset.</param>
/// <param name="MeasuredMv">With its sign, from the level just before the onset.</param>
/// <param name="FittedMv">The average of the shapes that were matched to them.</param>
internal sealed record MeanEvent(TimeGrid Times, double[] MeasuredMv, double[] FittedMv)
{
    private const double BeforeMs = 10;

    public static MeanEvent Of(Detection detection, int family)
    {
        TemplateBank bank = detection.Bank;
        int before = Samples.In(BeforeMs, bank.BinMs), length = before + bank.Length;
        float[] fitted = new float[length], left = new float[length];
        int count = 0, whole = 0;
        foreach (StretchFit fit in detection.Fits)
        {
            float[] noise = fit.Noise();
            foreach (Match match in fit.Watched.Where(match => bank.FamilyOf(match) == family))
            {
                StretchFit.Add(fitted, before, bank.Templates[match.Template].PotentialMv, bank.AreaOf(match));
                count++;
                if (match.Bin >= before && match.Bin + bank.Length <= noise.Length)
                {
                    float[] around = noise[(match.Bin - before)..(match.Bin + bank.Length)];
                    TensorPrimitives.Subtract(around, FixedOrder.Sum<float>(around.AsSpan(0, before)) / before, around);
                    TensorPrimitives.Add(left, around, left);
                    whole++;
                }
            }
        }

        double[] fittedMv = [.. fitted.Select(value => (double)value / count)];
        return new MeanEvent(
            new TimeGrid((0.5 - before) * bank.BinMs, bank.BinMs, length),
            [.. fittedMv.Zip(left, (value, rest) => value + rest / Math.Max(whole, 1))],
            fittedMv);
    }

    /// <summary>
    /// The conductance that would give a single compartment this mean event, by least squares on its synaptic drive.
    /// </summary>
    /// <param name="membraneMs">The time constant of that compartment.</param>
    /// <param name="shape">A family of kernels other than a table.</param>
    public Kernel EquivalentKernel(double membraneMs, KernelShape shape)
    {
        // The charge delivered so far, as a share of all. It is less sensitive to the onset than the current is.
        double[] charge = new double[Times.Count];
        double integral = 0;
        for (int bin = 0; bin < charge.Length; bin++)
        {
            charge[bin] = integral + FittedMv[bin] * (membraneMs + Times.StepMs / 2);
            integral += FittedMv[bin] * Times.StepMs;
        }

        Kernel KernelAt(double[] logs) => shape switch
        {
            KernelShape.Exponential => Kernel.Exponential(Math.Exp(logs[0])),
            KernelShape.Alpha => Kernel.Alpha(Math.Exp(logs[0])),
            _ => Kernel.Biexponential(Math.Exp(Math.Clamp(logs[1], logs[0] - 4, logs[0])), Math.Exp(logs[0])),
        };

        double Misfit(double[] logs)
        {
            Kernel kernel = KernelAt(logs);
            double ShareAt(int bin) => kernel.AreaUntil(Times[bin] - logs[2]) / kernel.DecayMs;
            return charge.Select((value, bin) => Math.Pow(value / charge[^1] - ShareAt(bin), 2)).Sum();
        }

        return KernelAt(Simplex.Minimise(Misfit, [1, -0.5, 0], [0.5, 0.5, 0.3], tolerance: 1e-7, 150));
    }
}
