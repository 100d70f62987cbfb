using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Events.Shapes;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>One shape of event, at one phase of its onset within a bin.</summary>
/// <param name="Family">Its index among the bank's families.</param>
/// <param name="Share">Of its family's events.</param>
/// <param name="OnsetMs">From the start of the bin.</param>
/// <param name="PotentialMv">Of an event of area 1 mV ms, with its sign.</param>
/// <param name="Whitened">The same after whitening, scaled to a norm of 1.</param>
/// <param name="SizePerArea">The norm before that scaling: the signal-to-noise ratio of an event of area 1 mV ms.</param>
/// <param name="Measures">Of the potential, without its sign.</param>
internal sealed record Template(
    int Family, double Share, double OnsetMs, float[] PotentialMv, float[] Whitened, double SizePerArea, PspMeasures Measures);

/// <summary>Every shape that is searched for, in whitened noise, with the overlap of each pair at each lag.</summary>
internal sealed class TemplateBank
{
    private readonly Lazy<float[][]> overlaps;

    public TemplateBank(IReadOnlyList<PspFamily> families, WhiteningFilter filter, double binMs)
    {
        (Families, Filter, BinMs) = (families, filter, binMs);
        Length = (int)Math.Ceiling(families.Max(family => family.Kinetics.LengthMs) / binMs);
        Templates = [.. families.SelectMany(TemplatesOf)];
        overlaps = new(FindOverlaps);
    }

    public IReadOnlyList<PspFamily> Families { get; }

    public WhiteningFilter Filter { get; }

    public double BinMs { get; }

    /// <summary>Of every template, in bins.</summary>
    public int Length { get; }

    /// <summary>The bins within which two events are hard to tell apart.</summary>
    public int Reach => Math.Max(3, (int)(1.25 * Families[0].Kinetics.WidthMs / BinMs));

    public Template[] Templates { get; }

    /// <summary>
    /// The inner product of one template with every other at every lag from 1 - <see cref="Length"/> upward, lag by lag.
    /// </summary>
    public float[] OverlapsOf(int template) => overlaps.Value[template];

    /// <summary>The whitened mean event of a family, with a norm of 1.</summary>
    public float[] MatchedFilter(int family)
    {
        float[] mean = new float[Length];
        foreach (Template template in Templates.Where(template => template.Family == family))
        {
            TensorPrimitives.MultiplyAdd(template.Whitened, (float)(template.Share * template.SizePerArea), mean, mean);
        }

        TensorPrimitives.Divide(mean, FixedOrder.Norm(mean), mean);
        return mean;
    }

    public int FamilyOf(Match match) => Templates[match.Template].Family;

    /// <summary>In mV ms, without its sign.</summary>
    public double AreaOf(Match match) => match.Size / Templates[match.Template].SizePerArea;

    /// <summary>In mV, without its sign.</summary>
    public double PeakOf(Match match) => AreaOf(match) * Templates[match.Template].Measures.Peak;

    /// <summary>The template of a family that a uniform random number picks, each as often as it occurs.</summary>
    public Template Draw(int family, double uniform) =>
        Array.Find(Templates, template => template.Family == family && (uniform -= template.Share) <= 0)
        ?? Templates.Last(template => template.Family == family);

    private IEnumerable<Template> TemplatesOf(PspFamily family, int index)
    {
        foreach (var (site, share) in Site.All.Zip(family.SiteShares).Where(pair => pair.Second > 0))
        {
            foreach (var (phase, potential) in family.Kinetics.Potentials(site, BinMs, Length).Index())
            {
                var measures = PspMeasures.Of(potential, BinMs);
                TensorPrimitives.Multiply(potential, family.Sign, potential);
                float[] whitened = Filter.OfResponse(potential);
                float norm = FixedOrder.Norm(whitened);
                TensorPrimitives.Divide(whitened, norm, whitened);
                yield return new Template(
                    index, share / PspKinetics.Phases, phase * BinMs / PspKinetics.Phases, potential, whitened, norm, measures);
            }
        }
    }

    private float[][] FindOverlaps()
    {
        var correlator = new Correlator([.. Templates.Select(template => template.Whitened)], 2 * Length);
        return Array.ConvertAll(Templates, template =>
        {
            float[] row = GC.AllocateUninitializedArray<float>((2 * Length - 1) * Templates.Length);
            correlator.Correlate([.. new float[Length - 1], .. template.Whitened], row);
            return row;
        });
    }
}
