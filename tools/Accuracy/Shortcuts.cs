using RecordingPipeline.Analytics.Comparing;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Cumulants;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Accuracy;

/// <summary>The results that studies and tests ask for most. Each is empty or null if its stage did not run.</summary>
internal static class Shortcuts
{
    extension(Analysis analysis)
    {
        public IReadOnlyList<QualityCheck> Quality => analysis.Find<CleanResult>()?.Quality ?? [];

        public IReadOnlyList<MaskedSpan> Masks => analysis.Find<CleanResult>()?.Masks ?? [];

        public IReadOnlyList<KStatistics>? Measured => analysis.Find<CumulantsResult>()?.ByCondition;

        public IReadOnlyList<SynapticInput> Inputs => analysis.Find<InputResult>()?.Inputs ?? [];

        public FitResult? Fit => analysis.Find<FitResult>();

        public CompareResult? Compared => analysis.Find<CompareResult>();

        public StationaryReport? Stationary => analysis.Compared?.Stationary;
    }
}
