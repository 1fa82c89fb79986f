from django.urls import path

from imports.api.commissioning import BatchDetail, BatchList, NamingPatterns, ProgressList
from imports.api.drafts import (
    DraftColumns,
    DraftDetail,
    DraftInput,
    DraftList,
    DraftSheet,
    DraftStation,
)
from imports.api.marks import MarkList, MarkPreview
from imports.api.station_files import StationFileView, StationPreview
from imports.api.uploads import UploadAnswer, UploadDetail, UploadList
from imports.learning import api as learning

urlpatterns = [
    path("naming-patterns/", NamingPatterns.as_view()),
    path("commissioning/", ProgressList.as_view()),
    path("commissioning/batches/", BatchList.as_view()),
    path("commissioning/batches/<int:id>/", BatchDetail.as_view(), name="api-batch"),
    path("drafts/<int:id>/columns/", DraftColumns.as_view()),
    *learning.urlpatterns,
    path("drafts/", DraftList.as_view()),
    path("drafts/<int:id>/", DraftDetail.as_view()),
    path("drafts/<int:id>/inputs/<int:index>/", DraftInput.as_view()),
    path("drafts/<int:id>/relays.xlsx", DraftSheet.as_view()),
    path("drafts/<int:id>/station/", DraftStation.as_view()),
    path("imports/", UploadList.as_view(), name="api-imports"),
    path("imports/<int:id>/", UploadDetail.as_view(), name="api-import"),
    path("imports/<int:id>/answer/", UploadAnswer.as_view()),
    path("stations/<str:code>/marks/", MarkList.as_view()),
    path("stations/<str:code>/marks/preview/", MarkPreview.as_view()),
    path("stations/<str:code>/file/", StationFileView.as_view(), name="api-station-file"),
    path("stations/<str:code>/file/preview/", StationPreview.as_view(), name="api-station-preview"),
]
