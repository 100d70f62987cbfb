using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Events.Timing;

namespace RecordingPipeline.Analytics.Events;

/// <summary>One postsynaptic potential.</summary>
/// <param name="Trial">Its index among the ensemble's trials.</param>
/// <param name="TimeMs">Of its onset, from the start of the sweep.</param>
/// <param name="AmplitudeMv">Its own peak, without its neighbours. Negative if it hyperpolarises.</param>
/// <param name="RiseMs">From 10% to 90% of that.</param>
/// <param name="HalfWidthMs">The time that it spends beyond half of it.</param>
/// <param name="Score">How far it stands out, in standard deviations of the noise.</param>
internal sealed record Psp(int Trial, double TimeMs, double AmplitudeMv, double RiseMs, double HalfWidthMs, double Score);

/// <summary>The events of a recording, and the model of shapes and noise under which they were found.</summary>
/// <param name="Bank">Its first family is the one that makes more of the signal.</param>
/// <param name="Misfit">See <see cref="Pursuit"/>.</param>
/// <param name="Fits">One for each stretch, in order of trial and time.</param>
internal sealed record Detection(TemplateBank Bank, double Misfit, IReadOnlyList<StretchFit> Fits)
{
    public double WatchedMs => Fits.Sum(fit => fit.Stretch.WatchedMs);

    public IEnumerable<Psp> Psps => Fits.SelectMany(fit => fit.Watched.Select(match => Describe(fit.Stretch, match)));

    public IEnumerable<Match> Of(int family) =>
        Fits.SelectMany(fit => fit.Watched).Where(match => Bank.FamilyOf(match) == family);

    public IReadOnlyList<EventTrain> TrainsOf(int family) =>
    [
        .. Fits.Select(fit => new EventTrain(
            fit.Stretch.Trial,
            fit.Stretch.Bins[fit.Stretch.Watched.First],
            fit.Stretch.Bins[fit.Stretch.Watched.End],
            [
                .. fit.Watched.Where(match => Bank.FamilyOf(match) == family)
                    .Select(match => Describe(fit.Stretch, match).TimeMs).Order(),
            ])),
    ];

    /// <summary>How many events of a family score more than noise would anywhere in the recording.</summary>
    /// <param name="family">Its index in the bank.</param>
    /// <param name="recordingMs">All the time that is watched, if these stretches are only a sample of it.</param>
    public int ClearCount(int family, double? recordingMs = null)
    {
        double crossings = NoiseLearning.CrossingsPerBin(Bank.MatchedFilter(family)) * (recordingMs ?? WatchedMs) / Bank.BinMs;
        double strict = NoiseLearning.Strict(crossings);
        return Of(family).Count(match => match.Score > strict);
    }

    private Psp Describe(Stretch stretch, Match match)
    {
        Template template = Bank.Templates[match.Template];
        return new Psp(
            stretch.Trial,
            stretch.Bins[match.Bin] + template.OnsetMs,
            Bank.Families[template.Family].Sign * Bank.PeakOf(match),
            template.Measures.RiseMs,
            template.Measures.HalfWidthMs,
            match.Score);
    }
}
