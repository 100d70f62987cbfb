using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>One exponential of the response to a step of current. The errors are standard errors.</summary>
internal sealed record ImpedanceTerm(double ResistanceMOhm, double TimeConstantMs)
{
    public double ResistanceErrorMOhm { get; init; }

    public double TimeConstantErrorMs { get; init; }
}

/// <summary>
/// The impedance of a cell seen from its soma, without the electrode: Z(s) = sum R / (1 + s tau). The main term is the
/// membrane's own, faster ones are charge spreading into dendrites (Rall 1969), and a slower, negative one is sag.
/// </summary>
/// <param name="Terms">From the fastest to the slowest.</param>
internal sealed record Impedance(IReadOnlyList<ImpedanceTerm> Terms)
{
    /// <summary>A megaohm times a picoampere, in mV.</summary>
    public const double MvPerMOhmPa = 1e-3;

    /// <summary>Charge spreads at least this much faster than it leaks, in cables up to 1.8 length constants long.</summary>
    private const double SpreadingRatio = 4;

    /// <summary>At steady state, after any sag.</summary>
    public double InputResistanceMOhm => Terms.Sum(term => term.ResistanceMOhm);

    /// <summary>The membrane's own term.</summary>
    public ImpedanceTerm Main => Terms[MainIndexOf([.. Terms.Select(term => term.ResistanceMOhm)])];

    /// <summary>
    /// The time constant that the rise of the trace shows: the peak of the slow terms over their initial slope. It is the main
    /// term's if that stands alone. Terms close to it, as under sag, trade off against it, so that none means much by itself.
    /// </summary>
    public double TimeConstantMs
    {
        get
        {
            var slow = new Impedance([.. Terms.Where(term => term.TimeConstantMs > Main.TimeConstantMs / SpreadingRatio)]);
            return slow.PeakMOhm / slow.InitialSlopeMOhmPerMs;
        }
    }

    /// <summary>How fast a step starts to charge the soma, which is one over the capacitance that it sees at first.</summary>
    public double InitialSlopeMOhmPerMs => Terms.Sum(term => term.ResistanceMOhm / term.TimeConstantMs);

    /// <summary>The share of the peak response to a step that is lost again at steady state.</summary>
    public double Sag => 1 - InputResistanceMOhm / PeakMOhm;

    /// <summary>Where the slopes of the last two terms cancel, by when any faster ones have settled.</summary>
    private double PeakMOhm
    {
        get
        {
            if (Terms is not [.., var rise, { ResistanceMOhm: < 0 } sag])
            {
                return InputResistanceMOhm;
            }

            double slopes = rise.ResistanceMOhm / rise.TimeConstantMs / (-sag.ResistanceMOhm / sag.TimeConstantMs);
            double peakMs = Math.Log(slopes) / (1 / rise.TimeConstantMs - 1 / sag.TimeConstantMs);
            return Math.Max(StepResponseMOhm(peakMs), InputResistanceMOhm);
        }
    }

    /// <summary>
    /// The slowest term that is at least two thirds of the largest. A smaller, slower one is a creep of the response.
    /// </summary>
    public static int MainIndexOf(double[] resistances)
    {
        double least = resistances.Max() * 2 / 3;
        return Array.FindLastIndex(resistances, resistance => resistance >= least);
    }

    public double StepResponseMOhm(double timeMs) =>
        timeMs <= 0 ? 0 : Terms.Sum(term => term.ResistanceMOhm * (1 - Math.Exp(-timeMs / term.TimeConstantMs)));

    /// <summary>The same shape, stretched to another time constant and input resistance.</summary>
    public Impedance ScaledTo(Membrane membrane)
    {
        double resistance = 1 / (MvPerMOhmPa * membrane.LeakConductanceNs * InputResistanceMOhm);
        double time = membrane.TimeConstantMs / TimeConstantMs;
        return new Impedance(
            [.. Terms.Select(term => new ImpedanceTerm(resistance * term.ResistanceMOhm, time * term.TimeConstantMs))]);
    }

    /// <summary>The deflection in mV at each sample. The first current is taken to have flowed for ever.</summary>
    public double[] Respond(ReadOnlySpan<float> currentPa, double stepMs)
    {
        var deflectionMv = new double[currentPa.Length];
        foreach (ImpedanceTerm term in Terms)
        {
            AddRelaxation(currentPa, stepMs / term.TimeConstantMs, MvPerMOhmPa * term.ResistanceMOhm, deflectionMv);
        }

        return deflectionMv;
    }

    /// <summary>Adds a first-order response, exact for a current that holds from each sample to the next.</summary>
    public static void AddRelaxation(ReadOnlySpan<float> current, double stepOverTimeConstant, double gain, Span<double> sum)
    {
        double share = 1 - Math.Exp(-stepOverTimeConstant);
        double level = current[0];
        for (int index = 0; index < sum.Length; index++)
        {
            sum[index] += gain * level;
            level += share * (current[index] - level);
        }
    }
}
