using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>
/// The rate and size law of the events below a size, from the histogram of the matched filter's output once the larger ones are
/// subtracted. Events that cannot be seen still skew that histogram. Neighbouring outputs are not independent, so the likelihood
/// is a composite one, with sandwich errors from blocks of time (Varin, Reid and Firth 2011).
/// </summary>
internal sealed class SmallEventFit
{
    // The logarithms of: the rate per ms below the cut, the whole law's mean and CV, the noise's SD and its unsteadiness.
    private const int Rate = 0, Mean = 1, Cv = 2, Noise = 3, Unsteadiness = 4, Count = 5;

    // Miniature potentials have CVs of about 0.3 to 1. This matters where the data show only the upper tail of the sizes.
    private const double TypicalCv = 0.6;
    private const double CvSd = 0.12;

    // The estimate is drawn toward that more firmly than cells warrant, which steadies it. Its error allows for their true
    // spread.
    private const double CvSdOfCells = 0.18;

    // The log ratio of the large events counted to those that the law predicts has about this SD if they are of one population.
    // Its distribution has heavy tails, since they often are not: a spike's release is larger than a miniature one.
    private const double TailLogSd = 0.25;

    // The probability that every bin has in any case, for artefacts and misfits.
    private const double Stray = 2e-6;

    private const int MostSteps = 40;
    private const double DerivativeStep = 1e-4;

    private readonly OutputHistogram histogram;

    public SmallEventFit(OutputHistogram histogram, SizeLaw law, SmallEventFit? near = null)
    {
        (this.histogram, Law) = (histogram, law);
        Parameters = near?.Parameters ??
        [
            Math.Log((histogram.SmallCount + 1) / histogram.DurationMs), Math.Log(histogram.Cut / 2), Math.Log(TypicalCv),
            Math.Log(histogram.Smoothing + 0.9), Math.Log(0.01),
        ];
        Deviance = DevianceAt(Parameters);
        Matrix<double> information = Matrix<double>.Build.DenseIdentity(Count), variability = information;
        double damping = 0.1;
        for (int step = 0; step < MostSteps; step++)
        {
            (Vector<double> score, information, variability) = Linearise();
            double before = Deviance;
            for (; damping < 1e8; damping *= 5)
            {
                Vector<double> change = (information + Matrix<double>.Build.DenseDiagonal(Count, damping)).Solve(score);
                double[] next = [.. Parameters.Zip(change / Math.Max(2 * change.InfinityNorm(), 1), (value, by) => value + by)];
                if (DevianceAt(next) is var deviance && deviance < Deviance)
                {
                    (Parameters, Deviance, damping) = (next, deviance, damping / 10);
                    break;
                }
            }

            if (before - Deviance < 0.002)
            {
                break;
            }
        }

        Matrix<double> inverse = information.Inverse();
        LogRateVariance = (inverse * variability * inverse)[Rate, Rate];
    }

    public SizeLaw Law { get; }

    /// <summary>With the priors, and as if the outputs were a correlation time apart.</summary>
    public double Deviance { get; }

    public double RatePerMs => Math.Exp(Parameters[Rate]);

    public double LogRateVariance { get; }

    /// <summary>Of the filter's output, without the events and without the histogram's own smoothing.</summary>
    public double NoiseSd => Math.Sqrt(Math.Max(Math.Exp(2 * Parameters[Noise]) - Math.Pow(histogram.Smoothing, 2), 0.04));

    /// <summary>
    /// The rate of events at each of the histogram's sizes. Its error is lognormal, and so larger upward. It is taken at the mode
    /// of that law, which makes the relative error least.
    /// </summary>
    public double[] RatesPerMs =>
        Array.ConvertAll(Spread(Parameters).Below, rate => rate * Math.Exp(-Math.Min(LogRateVariance, 1)));

    private double[] Parameters { get; }

    private (double[] Below, double Above) Spread(double[] parameters)
    {
        double mean = Math.Exp(parameters[Mean]), cv2 = Math.Exp(2 * parameters[Cv]), logVariance = Math.Log(1 + cv2);
        double[] cumulative = Array.ConvertAll(histogram.SizeEdges, edge => Law == SizeLaw.Gamma
            ? SpecialFunctions.GammaLowerRegularized(1 / cv2, edge / mean / cv2)
            : Normal.CDF(-logVariance / 2, Math.Sqrt(logVariance), Math.Log(edge / mean)));
        double perShare = Math.Exp(parameters[Rate]) / Math.Max(cumulative[^1], 1e-12);
        return ([.. cumulative.Select((share, k) => perShare * (share - (k == 0 ? 0 : cumulative[k - 1])))],
            perShare * (1 - cumulative[^1]));
    }

    /// <summary>The log probability of each bin, and the priors as residuals whose squares add to the deviance.</summary>
    private (double[] Logs, double[] Priors) Evaluate(double[] parameters)
    {
        var (below, above) = Spread(parameters);
        double[] logs = histogram.Model.Probabilities(below, Math.Exp(parameters[Noise]), Math.Exp(parameters[Unsteadiness]));
        TensorPrimitives.Max(logs, 0, logs);
        TensorPrimitives.Add(logs, Stray, logs);
        TensorPrimitives.Log<double>(logs, logs);
        double large = histogram.LargeCount + 1;
        double tail = Math.Log((above * histogram.DurationMs + 1) / large) / Math.Sqrt(TailLogSd * TailLogSd + 1 / large);
        return (logs,
        [
            (Math.Exp(parameters[Cv]) - TypicalCv) / CvSd,
            Math.Max(Math.Log(0.05) - parameters[Cv], 0) * 10,
            (parameters[Mean] - Math.Log(histogram.Cut / 2)) / 1.5,
            (parameters[Rate] - Math.Log((histogram.SmallCount + 1) / histogram.DurationMs)) / 3,
            (parameters[Unsteadiness] - Math.Log(0.01)) / 1.5,
            Math.Sign(tail) * Math.Sqrt(2 * Math.Log(1 + tail * tail / 2)),
        ]);
    }

    private double DevianceAt(double[] parameters)
    {
        var (logs, priors) = Evaluate(parameters);
        return FixedOrder.SumOfSquares<double>(priors) - 2 * FixedOrder.Dot<double>(histogram.Total, logs);
    }

    private (Vector<double> Score, Matrix<double> Information, Matrix<double> Variability) Linearise()
    {
        var (logs, priors) = Evaluate(Parameters);
        var moved = Enumerable.Range(0, Count)
            .Select(k => Evaluate([.. Parameters.Select((value, j) => j == k ? value + DerivativeStep : value)])).ToArray();
        double[] Slope(double[] after, double[] before) => [.. after.Zip(before, (a, b) => (a - b) / DerivativeStep)];
        double[][] slopes = Array.ConvertAll(moved, each => Slope(each.Logs, logs));
        Matrix<double> priorSlopes = Matrix<double>.Build.DenseOfColumnArrays(moved.Select(each => Slope(each.Priors, priors)));
        Vector<double> ScoreOf(double[] counts) =>
            Vector<double>.Build.Dense(Count, k => FixedOrder.Dot<double>(counts, slopes[k]));

        double total = FixedOrder.Sum<double>(histogram.Total);
        double[][] weighted =
            Array.ConvertAll(slopes, slope => slope.Zip(logs, (value, log) => total * value * Math.Exp(log)).ToArray());
        Matrix<double> fisher =
            Matrix<double>.Build.Dense(Count, Count, (j, k) => FixedOrder.Dot<double>(weighted[j], slopes[k]));
        Matrix<double> prior = priorSlopes.TransposeThisAndMultiply(priorSlopes);
        Vector<double> score = ScoreOf(histogram.Total);
        int blocks = histogram.Blocks.Count;
        Vector<double> cvSlopes = priorSlopes.Row(0);
        Matrix<double> ofCells = prior + cvSlopes.OuterProduct(cvSlopes) * (Math.Pow(CvSdOfCells / CvSd, 2) - 1);
        Matrix<double> scatter = histogram.Blocks.Select(block => ScoreOf(block) - score / blocks)
            .Aggregate(ofCells, (sum, each) => sum + each.OuterProduct(each) * blocks / (blocks - 1));
        return (score - priorSlopes.TransposeThisAndMultiply(Vector<double>.Build.Dense(priors)), fisher + prior, scatter);
    }
}
